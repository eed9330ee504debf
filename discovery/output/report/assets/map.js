// The process map, and what is marked on it: changes, findings, a path, a node's neighbours.

class ProcessMap {
  #frame = byId("map");
  #camera = new Camera();
  #graph;
  #svg;
  #nodes = [];

  constructor() {
    const point = (event) => this.#point(event.target.closest(".node, .arc"));
    this.#frame.addEventListener("pointerover", (e) => e.pointerType === "mouse" && !e.buttons && point(e));
    this.#frame.addEventListener("pointerleave", () => this.#point(null));
    this.#frame.addEventListener("keydown", (event) => {
      if (!event.target.matches(".node") || !["Enter", " "].includes(event.key)) return;
      event.preventDefault();
      event.target.dispatchEvent(new MouseEvent("click", { bubbles: true }));
    });
  }

  /** The picture with its marks, the part of it that is the map, and its nodes' boxes. */
  get drawing() {
    return { svg: this.#svg, bounds: this.#camera.bounds, boxes: this.#boxes() };
  }

  /** Show a picture of a model, with a halo around the nodes and arcs that `change` lists. */
  show(detail, picture, change, keepsPlace) {
    const svg = new DOMParser().parseFromString(picture, "image/svg+xml").documentElement;
    // The page says beside the map what a saved picture says around it.
    for (const part of svg.querySelectorAll(".paper, .notes, style")) part.remove();
    svg.setAttribute("role", "group");
    [this.#svg, this.#graph, this.#nodes] = [svg, detail, [...svg.querySelectorAll(".node")]];
    this.#nodes.sort((a, b) => a.dataset.node - b.dataset.node);
    this.#nodes.forEach((part, node) =>
      setAttributes(part, { tabindex: 0, role: "button", "data-key": `node-${node}` }),
    );
    const halos = (change?.nodes ?? []).map((node) =>
      shape("rect", { ...this.#box(node), class: "halo", rx: 6, "stroke-width": 11 }),
    );
    for (const arc of svg.querySelectorAll(".arc")) {
      const line = arc.querySelector("path");
      const d = line.getAttribute("d");
      if (detail.arcs) arc.dataset.key = `arc-${arc.dataset.arc}`;
      // A hairline is hard to point at.
      line.after(shape("path", { class: "reach", d }));
      if (!change?.arcs.includes(Number(arc.dataset.arc))) continue;
      const glow = arc.classList.contains("faint") ? 1.5 : 5;
      const thickness = Number(line.getAttribute("stroke-width")) + glow;
      halos.push(shape("path", { class: "halo", d, "stroke-width": thickness }));
    }
    svg.prepend(...halos);
    this.#camera.watch(svg, this.#boxes(), { keepsPlace });
  }

  /** Put each detour's rank beside its node. */
  number(detours) {
    const tips = [...this.#svg.querySelectorAll(".arc polygon")].map((head) => head.points[0]);
    const labels = [...this.#svg.querySelectorAll(".share rect")].map(boxOf);
    const hidesNoHead = ([x, y]) => tips.every((tip) => Math.hypot(tip.x - x, tip.y - y) > 13);
    const hidesNothing = ([x, y]) =>
      hidesNoHead([x, y]) && labels.every((box) => Math.hypot(x - clamp(x, box.x, box.x + box.width), y - clamp(y, box.y, box.y + box.height)) > 10);
    for (const node of new Set(detours.map((detour) => detour.node))) {
      const { x, y, width, height } = this.#box(node);
      const ranks = [...detours.keys()].filter((rank) => detours[rank].node === node);
      // Above the start the picture has no room.
      const spots = (node ? [y, y + height] : [y + height]).flatMap((level) => [[x, level, 1], [x + width, level, -1]]);
      const row = ([left, level, way]) => ranks.map((_, place) => [left + 17 * way * place, level]);
      const placesWhere = (test) => spots.map(row).find((each) => each.every(test));
      const places = placesWhere(hidesNothing) ?? placesWhere(hidesNoHead) ?? row(spots[0]);
      places.sort((a, b) => a[0] - b[0]).forEach(([across, level], place) => {
        const outward = level > y ? 5 : -5;
        const rank = ranks[place];
        const attributes = { class: "badge", "data-key": `detour-${rank}`, transform: `translate(${across},${level + outward})` };
        this.#svg.append(shape("g", attributes, shape("circle", { r: 8 }), shape("text", { y: 4.2 }, rank + 1)));
      });
    }
  }

  /**
   * Mark a finding and bring it into view; with none, take the marks away.
   *
   * nodes, arcs: what to light up. jumps: the (from, to) nodes of steps on no arc.
   * exits: the nodes at which cases leave the map. flags: (node, words) to write at nodes.
   */
  mark(marks) {
    const { nodes = [], arcs = [], jumps = [], exits = [], flags = [] } = marks ?? {};
    this.#point(null);
    for (const part of this.#svg.querySelectorAll(".flag, .detour")) part.remove();
    this.#svg.classList.toggle("tracing", Boolean(marks));
    this.#classify("lit", arcs, nodes);
    this.#classify("exit", [], exits);
    for (const [from, to] of jumps) this.#join(from, to);
    const written = flags.map((flag) => this.#flag(...flag));
    if (nodes.length) this.#camera.reveal([...[...exits, ...nodes].map((node) => this.#box(node)), ...written]);
    else this.#camera.rest();
  }

  /** Draw a dashed arrow between two nodes, which passes under them. */
  #join(from, to) {
    const [a, b] = [from, to].map((node) => this.#box(node));
    const [[x, y], [toX, toY]] = [a, b].map((box) => [box.x + box.width / 2, box.y + box.height / 2]);
    const [bendX, bendY] = [(x + toX - (toY - y) / 2) / 2, (y + toY + (toX - x) / 2) / 2];
    const along = (t) => [[x, bendX, toX], [y, bendY, toY]].map(([p, q, r]) => (1 - t) ** 2 * p + 2 * t * (1 - t) * q + t * t * r);
    const isInside = ([px, py]) => Math.abs(px - toX) < b.width / 2 + 2 && Math.abs(py - toY) < b.height / 2 + 2;
    let t = 1;
    while (t > 0.05 && isInside(along(t))) t -= 0.005;
    const [tip, before] = [along(t), along(t - 0.01)];
    const right = a.x + a.width;
    const [d, place, angle] =
      from === to
        ? [`M${right},${y - 6}c36,-18 36,30 0,12`, [right, y + 6], 200]
        : [`M${x},${y}Q${bendX},${bendY} ${toX},${toY}`, tip, (Math.atan2(tip[1] - before[1], tip[0] - before[0]) * 180) / Math.PI];
    const head = shape("polygon", { points: "0,0 -11,5 -11,-5", transform: `translate(${place}) rotate(${angle})` });
    this.#svg.querySelector(".node").before(shape("g", { class: "detour" }, shape("path", { d }), head));
  }

  #box(node) {
    return boxOf(this.#nodes[node].querySelector("rect"));
  }

  #boxes() {
    return this.#nodes.map((_, node) => this.#box(node));
  }

  /** Give exactly these arcs, with their labels, and these nodes a class. */
  #classify(name, arcs, nodes) {
    const [arcSet, nodeSet] = [new Set(arcs), new Set(nodes)];
    for (const part of this.#svg.querySelectorAll("[data-arc]")) {
      part.classList.toggle(name, arcSet.has(Number(part.dataset.arc)));
    }
    this.#nodes.forEach((part, node) => part.classList.toggle(name, nodeSet.has(node)));
  }

  /** Write on a node's upper edge, within the map's bounds, and return the room that this takes. */
  #flag(node, words) {
    const { x, y } = this.#box(node);
    const { bounds } = this.#camera;
    const text = shape("text", {}, words);
    const flag = shape("g", { class: "flag" }, text);
    this.#svg.append(flag);
    const width = text.getComputedTextLength() + 10;
    const left = clamp(x - 6, bounds.x, bounds.x + bounds.width - width);
    const box = { x: left, y: Math.max(y - 13, bounds.y), width, height: 17 };
    setAttributes(text, { x: left + width / 2, y: box.y + 13 });
    flag.prepend(shape("rect", { ...box, rx: 8 }));
    return box;
  }

  /** Set off from the rest an arc with its label, or a node's arcs, neighbours and copies. */
  #point(part) {
    if (!this.#svg) return;
    const active = Boolean(part) && !this.#svg.classList.contains("tracing");
    this.#svg.classList.toggle("pointing", active);
    if (!active) return;
    const { labels, ends } = this.#graph;
    const [node, pointed] = [part.dataset.node, part.dataset.arc].map(Number);
    const own = [...ends.keys()].filter((arc) => arc === pointed || ends[arc].includes(node));
    const twins = labels[node] ? nodesOf(this.#graph, labels[node]) : [];
    this.#classify("near", own, [...twins, ...own.flatMap((arc) => ends[arc])]);
    this.#classify("twin", [], twins);
  }
}

const boxOf = (rect) => Object.fromEntries(["x", "y", "width", "height"].map((name) => [name, rect[name].baseVal.value]));

/** The nodes of an activity; for null, the end. */
function nodesOf({ labels }, activity) {
  return [...labels.keys()].filter((node) => node && labels[node] === activity);
}

// The process map, and what is marked on it: changes, deviations, a path, a node's neighbours.

const shortened = (name) => (name.length > 40 ? `${name.slice(0, 39)}…` : name);
const placesOf = (deviations) => [...new Set(deviations.map(({ node }) => node))];

class ProcessMap {
  #frame = byId("map");
  #camera = new Camera();
  #graph;
  #nodes = [];

  constructor() {
    this.#frame.addEventListener("pointerover", (event) => {
      if (event.pointerType === "touch" || !event.buttons)
        this.#point(event.target.closest(".node, .arc"));
    });
    this.#frame.addEventListener("pointerleave", (event) => {
      if (event.pointerType !== "touch") this.#point(null);
    });
  }

  /** Show a picture of a model, with a halo around the nodes and arcs that `change` lists. */
  show(detail, picture, change, isOverview) {
    const svg = new DOMParser().parseFromString(picture, "image/svg+xml").documentElement;
    const stays = detail === this.#graph;
    this.#frame.className = "";
    this.#frame.replaceChildren(svg);
    this.#graph = detail;
    this.#nodes = [...svg.querySelectorAll(".node")];
    const fresh = new Set(change?.nodes);
    const halos = [...fresh].map((node) =>
      shape("rect", { ...this.#box(node), rx: 6, "stroke-width": 11 }),
    );
    const freshArcs = new Set(change?.arcs);
    for (const arc of svg.querySelectorAll(".arc")) {
      if (!freshArcs.has(Number(arc.dataset.arc))) continue;
      const glow = arc.classList.contains("faint") ? 1.5 : 5;
      const line = arc.querySelector("path");
      const thickness = Number(line.getAttribute("stroke-width")) + glow;
      halos.push(shape("path", { d: line.getAttribute("d"), "stroke-width": thickness }));
    }
    for (const halo of halos) halo.classList.add("halo");
    svg.querySelector(".paper").replaceWith(...halos);
    for (const line of svg.querySelectorAll(".arc path")) {
      // A hairline is hard to point at.
      line.after(shape("path", { class: "reach", d: line.getAttribute("d") }));
    }
    this.#camera.watch(
      svg,
      this.#nodes.map((_, node) => ({ ...this.#box(node), isNew: fresh.has(node) })),
      { isOverview, stays },
    );
  }

  /** Number the places of these deviations. A click on one gives the index of its commonest. */
  number(deviations, onChoose) {
    const tips = [...this.#frame.querySelectorAll(".arc polygon")].map((head) => head.points[0]);
    const hidesNoHead = ([x, y]) => tips.every((tip) => Math.hypot(tip.x - x, tip.y - y) > 13);
    placesOf(deviations).forEach((node, place) => {
      const { x, y, width, height } = this.#box(node);
      const spots = [x - 3, x + width + 3].flatMap((side) =>
        [y + height / 2, y + height, y].map((level) => [side, level]),
      );
      const own = deviations.filter((deviation) => deviation.node === node);
      const badge = shape(
        "g",
        { class: "badge", transform: `translate(${spots.find(hidesNoHead) ?? spots[0]})` },
        shape("title", {}, own.map(({ words }) => capitalised(words)).join("\n")),
        shape("circle", { r: 8 }),
        shape("text", { y: 4.2 }, place + 1),
      );
      badge.onclick = () => onChoose(deviations.indexOf(own[0]));
      this.#frame.firstChild.append(badge);
    });
  }

  /** Take away the marks of a variant, a deviation or an arc. */
  clear() {
    this.#point(null);
    for (const part of this.#frame.querySelectorAll(".flag, .detour")) part.remove();
    this.#frame.classList.remove("tracing");
    for (const name of ["lit", "exit", "goal"]) this.#mark(name, [], []);
  }

  /** Light up one arc, given by its source and target. */
  single(ends) {
    const arc = this.#graph.arcs.findIndex(([a, b]) => a === ends[0] && b === ends[1]);
    this.#light([arc], ends);
    this.#camera.reveal(this.#box(ends[0]));
  }

  /** Show where cases leave the map, and where they go if that has one place on it. */
  deviate({ node, instead, cases }) {
    const { labels, hidden } = this.#graph;
    const goals = [...labels.keys()].filter((other) => other && labels[other] === instead);
    this.#light([], [node, ...goals]);
    this.#mark("goal", [], goals);
    this.#mark("exit", [], [node]);
    if (goals.length === 1 && goals[0] !== node) this.#join(node, goals[0]);
    const absent = goals.length ? "" : hidden ? " (hidden)" : " (not on this map)";
    const did = instead === null ? "ended" : `to ${shortened(instead)}${absent}`;
    this.#flag(node, `${counted(cases, "case")} ${did}`);
  }

  /** Light up the path of a variant as far as it follows the arcs. */
  trace(variant) {
    const { arcs, leavesAt, lastNode, events, first } = variant;
    this.#light(arcs, [0, ...arcs.map((arc) => this.#graph.arcs[arc][1])]);
    if (leavesAt === null) return;
    const next = events[leavesAt - first];
    this.#mark("exit", [], [lastNode]);
    this.#flag(lastNode, `✕ no arc to ${next === undefined ? "the end" : shortened(next)}`);
  }

  #light(arcs, nodes) {
    this.clear();
    this.#frame.classList.add("tracing");
    this.#mark("lit", arcs, nodes);
  }

  /** Draw a dashed line between two nodes, which passes under them. */
  #join(...nodes) {
    const [[x, y], [toX, toY]] = nodes
      .map((node) => this.#box(node))
      .map((box) => [box.x + box.width / 2, box.y + box.height / 2]);
    const bend = `${(x + toX - (toY - y) / 2) / 2},${(y + toY + (toX - x) / 2) / 2}`;
    this.#nodes[0].before(
      shape("path", { class: "detour", d: `M${x},${y}Q${bend} ${toX},${toY}` }),
    );
  }

  #box(node) {
    const rect = this.#nodes[node].querySelector("rect");
    return Object.fromEntries(
      ["x", "y", "width", "height"].map((name) => [name, rect[name].baseVal.value]),
    );
  }

  /** Give exactly these arcs, with their labels, and these nodes a class. */
  #mark(name, arcs, nodes) {
    const [arcSet, nodeSet] = [new Set(arcs), new Set(nodes)];
    for (const part of this.#frame.querySelectorAll("[data-arc]")) {
      part.classList.toggle(name, arcSet.has(Number(part.dataset.arc)));
    }
    this.#nodes.forEach((part, node) => part.classList.toggle(name, nodeSet.has(node)));
  }

  /** Write something under a node. */
  #flag(node, words) {
    const { x, y, width, height } = this.#box(node);
    const text = shape("text", { x: x + width / 2, y: y + height + 20 }, words);
    const flag = shape("g", { class: "flag" }, text);
    this.#frame.firstChild.append(flag);
    const room = text.getComputedTextLength() + 16;
    const box = { x: x + (width - room) / 2, y: y + height + 4, width: room, height: 23 };
    flag.prepend(shape("rect", { ...box, rx: 5 }));
    this.#camera.reveal({ ...box, y, height: height + 27 });
  }

  /** Set off from the rest an arc with its label, or a node's arcs, neighbours and copies. */
  #point(part) {
    const active = Boolean(part) && !this.#frame.classList.contains("tracing");
    this.#frame.classList.toggle("pointing", active);
    if (!active) return;
    const { labels, arcs } = this.#graph;
    const [node, pointed] = [part.dataset.node, part.dataset.arc].map(Number);
    const own = [...arcs.keys()].filter(
      (arc) => arc === pointed || arcs[arc].slice(0, 2).includes(node),
    );
    const twins = [...labels.keys()].filter(
      (other) => labels[node] !== null && labels[other] === labels[node],
    );
    this.#mark("near", own, [...twins, ...own.flatMap((arc) => arcs[arc].slice(0, 2))]);
    this.#mark("twin", [], twins);
  }
}

// The process map: what is new, the path of a variant, and the neighbours of a node.

class ProcessMap {
  #frame = byId("map");
  #camera = new Camera();
  #graph;
  #nodes = [];

  constructor() {
    this.#frame.addEventListener("pointerover", (event) => {
      if (event.pointerType === "touch" || !event.buttons)
        this.#point(event.target.closest(".node"));
    });
    this.#frame.addEventListener("pointerleave", (event) => {
      if (event.pointerType !== "touch") this.#point(null);
    });
  }

  /** Show a model's picture, with a halo around the nodes and arcs that `change` lists. */
  show(detail, change) {
    const svg = new DOMParser().parseFromString(detail.picture, "image/svg+xml").documentElement;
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
    svg.querySelector(".paper").after(...halos);
    this.#camera.watch(
      svg,
      this.#nodes.map((_, node) => ({ ...this.#box(node), isNew: fresh.has(node) })),
    );
  }

  /** Light up the path of a variant as far as the model follows it; null for none. */
  trace(variant) {
    this.#point(null);
    this.#frame.querySelector(".flag")?.remove();
    this.#frame.classList.toggle("tracing", Boolean(variant));
    const arcs = variant?.arcs ?? [];
    const leaves = variant && variant.leavesAt !== null;
    this.#mark("lit", arcs, variant ? [0, ...arcs.map((arc) => this.#graph.arcs[arc][1])] : []);
    this.#mark("exit", [], leaves ? [variant.lastNode] : []);
    if (leaves) this.#flag(variant.lastNode, variant.events[variant.leavesAt - variant.first]);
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

  /** Say under a node which step the model lacks there. */
  #flag(node, activity) {
    const { x, y, width, height } = this.#box(node);
    const name = activity?.length > 40 ? `${activity.slice(0, 39)}…` : activity;
    const words = activity === undefined ? "✕ cannot end here" : `✕ no arc to ${name}`;
    const text = shape("text", { x: x + width / 2, y: y + height + 20 }, words);
    const flag = shape("g", { class: "flag" }, text);
    this.#frame.firstChild.append(flag);
    const room = text.getComputedTextLength() + 16;
    const box = { x: x + (width - room) / 2, y: y + height + 4, width: room, height: 23 };
    flag.prepend(shape("rect", { ...box, rx: 5 }));
    this.#camera.reveal({ ...box, y, height: height + 27 });
  }

  /** Set off a node's arcs, neighbours and copies from the rest. */
  #point(part) {
    const active = Boolean(part) && !this.#frame.classList.contains("tracing");
    this.#frame.classList.toggle("pointing", active);
    if (!active) return;
    const { labels, arcs } = this.#graph;
    const node = Number(part.dataset.node);
    const own = [...arcs.keys()].filter((arc) => arcs[arc].slice(0, 2).includes(node));
    const twins = [...labels.keys()].filter(
      (other) => labels[node] !== null && labels[other] === labels[node],
    );
    this.#mark("near", own, [...twins, ...own.flatMap((arc) => arcs[arc].slice(0, 2))]);
    this.#mark("twin", [], twins);
  }
}

// One of the frontier's charts: finding the dot nearest to the pointer, and marking the shown one.

class Chart {
  #svg;
  #stops;
  #dot = shape("circle", { r: 4.5 });
  #readout;

  constructor(svg, onChoose) {
    this.#svg = svg;
    this.#stops = [...svg.querySelectorAll(".stop")];
    for (const stop of this.#stops) stop.classList.toggle("plain", this.#model(stop).plain);
    this.#readout = shape("text", { x: svg.viewBox.baseVal.width - 10, y: 15 });
    svg.append(shape("g", { class: "cursor" }, this.#dot, this.#readout));
    const choose = (event) => onChoose(Number(this.#nearest(event).dataset.model));
    svg.addEventListener("click", choose);
    svg.addEventListener("pointermove", (event) => {
      this.#preview(this.#nearest(event));
      if (event.buttons && event.pointerType === "mouse") choose(event);
    });
    svg.addEventListener("pointerleave", () => this.#preview(null));
  }

  /** Mark the model with this index, if the chart has a dot for it. */
  show(index) {
    const stop = this.#stops.find((each) => Number(each.dataset.model) === index);
    this.#dot.toggleAttribute("hidden", !stop);
    if (stop) setAttributes(this.#dot, { cx: stop.cx.baseVal.value, cy: stop.cy.baseVal.value });
  }

  #model(stop) {
    return report.views.frontier.models[stop.dataset.model];
  }

  #nearest(event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(
      this.#svg.getScreenCTM().inverse(),
    );
    const distance = (stop) => Math.hypot(stop.cx.baseVal.value - x, stop.cy.baseVal.value - y);
    return this.#stops.reduce((best, stop) => (distance(stop) < distance(best) ? stop : best));
  }

  #preview(near) {
    for (const stop of this.#stops) stop.classList.toggle("near", stop === near);
    const model = near && this.#model(near);
    this.#readout.textContent = model
      ? `${model.plain ? "no copies, " : ""}size ${model.size}: ${inBits(model.bits)}`
      : "";
  }
}

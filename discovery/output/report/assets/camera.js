// The map's zoom. Its frame scrolls as any other does, so the page takes over at the frame's ends.

// Names are 13 pixels high in a picture, and a map opens with at least 11.
const READABLE_SCALE = 11.01 / 13;
const LARGEST_OPENING_SCALE = 1.25;
const LARGEST_SCALE = 3;
// A path is brought into view whole unless that takes a scale below this.
const LEAST_REVEALING_SCALE = 0.5;
const MARGIN = 8;

/** The smallest box around these, each {x, y, width, height}. */
function around(boxes, margin = 0) {
  const x = Math.min(...boxes.map((box) => box.x)) - margin;
  const y = Math.min(...boxes.map((box) => box.y)) - margin;
  const right = Math.max(...boxes.map((box) => box.x + box.width)) + margin;
  const bottom = Math.max(...boxes.map((box) => box.y + box.height)) + margin;
  return { x, y, width: right - x, height: bottom - y };
}

class Camera {
  #frame = byId("map");
  #minimap = byId("minimap");
  #window = shape("rect", { class: "window" });
  #svg;
  #start;
  #scale = 1;
  // What the reader asked for, which holds for later maps too: a scale, "whole", or nothing yet.
  #wanted = null;
  // The middle of the frame as shares of the map's width and height, once the reader has moved it.
  #middle = null;
  // Where the mouse holds the map, and how far it has moved it.
  #grip = null;
  #dragged = 0;
  /** The part of the picture that the map takes, without its title and notes. */
  bounds;

  constructor() {
    const frame = this.#frame;
    frame.addEventListener("wheel", (event) => this.#onWheel(event), { passive: false });
    frame.addEventListener("scroll", () => this.#showWindow());
    frame.addEventListener("pointerdown", (event) => this.#onGrip(event));
    addEventListener("pointermove", (event) => this.#onDrag(event));
    // The end of a drag is no click on what lies there.
    frame.addEventListener("click", (e) => e.detail && this.#dragged > 4 && e.stopPropagation(), true);
    frame.addEventListener("keydown", (event) => this.#onKey(event));
    for (const type of ["pointerdown", "pointermove"])
      this.#minimap.addEventListener(type, (event) => this.#onMinimap(event));
    byId("zoom-in").onclick = () => this.#zoom(1.4);
    byId("zoom-out").onclick = () => this.#zoom(1 / 1.4);
    byId("zoom-fit").onclick = () => this.#fit();
    new ResizeObserver(() => this.#svg && this.#rescale(this.#restingScale())).observe(byId("stage"));
  }

  /** Put a new picture in the frame. `boxes` are its nodes, the start first. */
  watch(svg, boxes, { keepsPlace }) {
    if (this.#svg && keepsPlace && (this.#wanted || this.#frame.scrollTop)) {
      const { x, y } = this.#seen(0.5, 0.5);
      this.#middle = [(x - this.bounds.x) / this.bounds.width, (y - this.bounds.y) / this.bounds.height];
    } else this.#middle = null;
    this.#frame.replaceChildren(svg);
    this.#svg = svg;
    this.#start = boxes[0];
    this.bounds = around([svg.getBBox()], MARGIN);
    const { x, y, width, height } = this.bounds;
    const viewBox = `${x} ${y} ${width} ${height}`;
    svg.setAttribute("viewBox", viewBox);
    const shrink = Math.min(100 / width, 130 / height);
    setAttributes(this.#minimap, { viewBox, width: Math.max(width * shrink, 28), height: Math.max(height * shrink, 28) });
    const marks = boxes.map((box) => shape("rect", { ...box, class: "node-mark" }));
    this.#minimap.replaceChildren(...marks, this.#window);
    this.#resize(this.#restingScale());
    const [across, down] = this.#middle ?? [];
    if (this.#middle) this.#put(x + across * width, y + down * height);
    else this.#put(this.#start.x + this.#start.width / 2, y);
  }

  /** Bring all these boxes of the picture into view or, if they lie too far apart, the first. */
  reveal(boxes) {
    const all = around(boxes, 30);
    const needed = this.#scaleFor(all);
    const fits = needed >= Math.min(LEAST_REVEALING_SCALE, this.#restingScale());
    this.#rescale(fits ? Math.min(needed, this.#restingScale()) : this.#restingScale());
    const { x, y, width, height } = fits ? all : around(boxes.slice(0, 1), 60);
    const [from, to] = [this.#seen(0, 0), this.#seen(1, 1)];
    const [middleX, middleY] = [x + width / 2, y + height / 2];
    this.#put(
      x < from.x || x + width > to.x ? middleX : (from.x + to.x) / 2,
      y < from.y || y + height > to.y ? middleY : (from.y + to.y) / 2,
    );
    if (!this.#grows) return;
    const top = this.#svg.getBoundingClientRect().y + (middleY - this.bounds.y) * this.#scale;
    scrollBy(0, top - (innerHeight - byId("selection").offsetHeight) / 2);
  }

  /** Undo what `reveal` did to the scale. */
  rest() {
    this.#rescale(this.#restingScale());
  }

  /** In a narrow window the frame is as tall as the map, and the page scrolls in its place. */
  get #grows() {
    return getComputedStyle(this.#frame).position === "static";
  }

  #scaleFor({ width, height }) {
    const { clientWidth, clientHeight } = byId("stage");
    const down = this.#grows ? innerHeight - byId("selection").offsetHeight : clientHeight;
    return Math.min((clientWidth - 1) / width, (down - 1) / height);
  }

  #restingScale() {
    const whole = Math.min(this.#scaleFor(this.bounds), LARGEST_OPENING_SCALE);
    if (this.#wanted === "whole") return whole;
    return this.#wanted ?? (this.#grows ? READABLE_SCALE : Math.max(whole, READABLE_SCALE));
  }

  #resize(scale) {
    this.#scale = scale;
    setAttributes(this.#svg, { width: this.bounds.width * scale, height: this.bounds.height * scale });
  }

  /** The point of the picture at these shares of the frame's width and height. */
  #seen(across, down) {
    const [frame, picture] = [this.#frame, this.#svg].map((each) => each.getBoundingClientRect());
    return {
      x: this.bounds.x + (frame.x + across * this.#frame.clientWidth - picture.x) / this.#scale,
      y: this.bounds.y + (frame.y + down * this.#frame.clientHeight - picture.y) / this.#scale,
    };
  }

  /** Scroll so that this point of the picture lies at these shares of the frame. */
  #put(x, y, across = 0.5, down = 0.5) {
    const now = this.#seen(across, down);
    this.#frame.scrollBy((x - now.x) * this.#scale, (y - now.y) * this.#scale);
    this.#showWindow();
  }

  #rescale(scale, across = 0.5, down = this.#frame.scrollTop ? 0.5 : 0) {
    const { x, y } = this.#seen(across, down);
    this.#resize(scale);
    this.#put(x, y, across, down);
  }

  #zoom(factor, ...place) {
    const least = Math.min(0.8 * this.#scaleFor(this.bounds), READABLE_SCALE);
    this.#wanted = clamp(this.#scale * factor, least, LARGEST_SCALE);
    this.#rescale(this.#wanted, ...place);
  }

  #fit() {
    this.#wanted = "whole";
    this.rest();
  }

  #showWindow() {
    const [from, to] = [this.#seen(0, 0), this.#seen(1, 1)];
    setAttributes(this.#window, { ...from, width: to.x - from.x, height: to.y - from.y });
    const { scrollWidth, scrollHeight, clientWidth, clientHeight } = this.#frame;
    const seesAll = scrollWidth <= clientWidth + MARGIN && scrollHeight <= clientHeight + MARGIN;
    this.#minimap.toggleAttribute("hidden", seesAll);
    byId("partly").hidden = seesAll;
  }

  /** A pinch on a touchpad arrives as small wheel steps with Control held. */
  #onWheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const { x, y, width, height } = this.#frame.getBoundingClientRect();
    const pixels = event.deltaMode ? 30 * event.deltaY : event.deltaY;
    const factor = Math.exp(-clamp(pixels * 0.01, -0.3, 0.3));
    this.#zoom(factor, (event.clientX - x) / width, (event.clientY - y) / height);
  }

  #onGrip(event) {
    const isOnBar = event.target === this.#frame && (event.offsetX >= this.#frame.clientWidth || event.offsetY >= this.#frame.clientHeight);
    this.#grip = event.pointerType === "mouse" && !isOnBar ? event : null;
    this.#dragged = 0;
  }

  #onDrag(event) {
    if (event.buttons !== 1) this.#grip = null;
    if (!this.#grip) return;
    const [left, up] = [this.#grip.clientX - event.clientX, this.#grip.clientY - event.clientY];
    this.#grip = event;
    this.#dragged += Math.hypot(left, up);
    this.#frame.scrollBy(left, up);
  }

  #onMinimap({ buttons, clientX, clientY }) {
    if (!buttons) return;
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(this.#minimap.getScreenCTM().inverse());
    this.#put(x, y);
  }

  #onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (way && event.shiftKey) this.#frame.scrollBy(80 * way, 0);
    else if (event.key === "+" || event.key === "=") this.#zoom(1.4);
    else if (event.key === "-") this.#zoom(1 / 1.4);
    else if (event.key === "0") this.#fit();
    else return;
    event.preventDefault();
  }
}

// Pan and zoom for the map, by pointer, wheel, pinch, keys and the small map in the corner.

const READABLE_SCALE = 0.8;
const LEAST_OPENING_SCALE = 0.48;
// The smallest text of a map is 12 pixels high, and in an overview stays at least 11.
const CLEAR_SCALE = 11.01 / 12;
const LARGEST_SCALE = 3;
// What the zoom buttons take of the frame's width.
const BUTTONS = 46;
const MARGIN = 12;

class Camera {
  #frame = byId("map");
  #minimap = byId("minimap");
  #window = shape("rect", { class: "window" });
  #pointers = new Map();
  #wantsWhole = false;
  #svg;
  #size;
  #boxes;
  #isOverview;
  // The point of the picture in the middle of the frame, and screen pixels for one of its own.
  #x = 0;
  #y = 0;
  #scale = 1;
  #steered = false;

  constructor() {
    const frame = this.#frame;
    frame.addEventListener("wheel", (event) => this.#onWheel(event), { passive: false });
    frame.addEventListener("pointerdown", (event) => this.#pointers.set(event.pointerId, event));
    addEventListener("pointermove", (event) => this.#onMove(event));
    for (const type of ["pointerup", "pointercancel"]) {
      addEventListener(type, (event) => this.#pointers.delete(event.pointerId));
    }
    frame.addEventListener("dblclick", (event) => this.#zoom(2, event));
    frame.addEventListener("keydown", (event) => this.#onKey(event));
    for (const type of ["pointerdown", "pointermove"]) {
      this.#minimap.addEventListener(type, (event) => this.#onMinimap(event));
    }
    byId("zoom-in").onclick = () => this.#zoom(1.4);
    byId("zoom-out").onclick = () => this.#zoom(1 / 1.4);
    byId("zoom-fit").onclick = () => this.fit();
    new ResizeObserver(() => this.#svg && (this.#steered ? this.#apply() : this.#open())).observe(
      frame,
    );
  }

  /**
   * Look at a new picture, from the same place if it `stays` the same map.
   *
   * `boxes` are its nodes, the start first: {x, y, width, height, isNew}.
   */
  watch(svg, boxes, { isOverview, stays }) {
    // Not the picture's own size, which includes its notes.
    const drawn = svg.getBBox();
    const [width, height] = [drawn.x + drawn.width + MARGIN, drawn.y + drawn.height + MARGIN];
    this.#isOverview = isOverview;
    this.#svg = svg;
    this.#size = { width, height };
    this.#boxes = boxes;
    const shrink = Math.min(110 / width, 150 / height);
    setAttributes(this.#minimap, {
      viewBox: `0 0 ${width} ${height}`,
      width: Math.max(width * shrink, 28),
      height: Math.max(height * shrink, 28),
    });
    const marks = boxes.map(({ isNew, ...box }) =>
      shape("rect", { ...box, class: `node-mark${isNew ? " new" : ""}` }),
    );
    this.#minimap.replaceChildren(...marks, this.#window);
    if (stays && this.#steered) this.#apply();
    else this.#open();
  }

  /** Show the whole map, and go on doing so for later ones. */
  fit() {
    this.#wantsWhole = true;
    this.#open();
  }

  /** Bring a box of the picture into view, if it is not. */
  reveal({ x, y, width, height }) {
    const [across, down] = this.#reach();
    const [middleX, middleY] = [x + width / 2, y + height / 2];
    if (Math.abs(middleX - this.#x) + width / 2 > across) this.#x = middleX;
    if (Math.abs(middleY - this.#y) + height > down) this.#y = middleY;
    this.#apply();
  }

  #wholeScale() {
    return Math.min(this.#widthScale(), this.#frame.clientHeight / this.#size.height, 1.4);
  }

  #widthScale() {
    return (this.#frame.clientWidth - BUTTONS) / this.#size.width;
  }

  /** Half of the frame's width and height, in the picture's pixels. */
  #reach() {
    return [this.#frame.clientWidth, this.#frame.clientHeight].map(
      (side) => side / 2 / this.#scale,
    );
  }

  /** The whole map if its text can then be read, and else its beginning. */
  #open() {
    const readable = clamp(
      this.#widthScale(),
      0.62,
      this.#isOverview ? CLEAR_SCALE : READABLE_SCALE,
    );
    const least = this.#isOverview ? readable : LEAST_OPENING_SCALE;
    const fits = this.#wantsWhole || this.#wholeScale() >= least;
    this.#scale = fits ? this.#wholeScale() : readable;
    const [across, down] = this.#reach();
    const [start] = this.#boxes;
    const first = this.#boxes.filter((box) => box.y <= start.y + 2 * down);
    const middle =
      (Math.min(...first.map((box) => box.x)) +
        Math.max(...first.map((box) => box.x + box.width))) /
      2;
    const startX = start.x + start.width / 2;
    const keepingStart = clamp(middle, startX - 0.4 * across, startX + 0.4 * across);
    const centred = (this.#size.width + BUTTONS / this.#scale) / 2;
    this.#x = fits || 2 * across >= this.#size.width ? centred : keepingStart;
    this.#y = Math.min(down, this.#size.height / 2);
    this.#steered = false;
    this.#apply();
  }

  #apply() {
    const { width, height } = this.#size;
    const [across, down] = this.#reach();
    this.#x = clamp(this.#x, 0, width);
    this.#y = clamp(this.#y, 0, height);
    const [x, y] = [this.#x - across, this.#y - down];
    this.#svg.setAttribute("viewBox", `${x} ${y} ${2 * across} ${2 * down}`);
    setAttributes(this.#window, { x, y, width: 2 * across, height: 2 * down });
    const seesAll = x < 20 && y < 20 && x + 2 * across > width - 20 && y + 2 * down > height - 20;
    this.#minimap.toggleAttribute("hidden", seesAll);
  }

  #pan(right, down) {
    this.#x += right / this.#scale;
    this.#y += down / this.#scale;
    this.#steered = true;
    this.#apply();
  }

  /** Zoom so that what lies under `around`, or else in the middle, stays where it is. */
  #zoom(factor, around) {
    const frame = this.#frame.getBoundingClientRect();
    const right = around ? around.clientX - frame.x - frame.width / 2 : 0;
    const down = around ? around.clientY - frame.y - frame.height / 2 : 0;
    const scale = clamp(this.#scale * factor, 0.8 * this.#wholeScale(), LARGEST_SCALE);
    const growth = scale / this.#scale - 1;
    this.#scale = scale;
    this.#wantsWhole &&= factor < 1;
    this.#pan(right * growth, down * growth);
  }

  #onWheel(event) {
    event.preventDefault();
    const pixels = event.deltaMode ? 30 * event.deltaY : event.deltaY;
    // A pinch on a touchpad arrives as small wheel steps with Control held.
    this.#zoom(Math.exp(-clamp(pixels * (event.ctrlKey ? 0.01 : 0.002), -0.4, 0.4)), event);
  }

  #onMove(event) {
    const last = this.#pointers.get(event.pointerId);
    if (!last) return;
    const other = [...this.#pointers.values()].find((pointer) => pointer !== last);
    this.#pointers.set(event.pointerId, event);
    if (!other) {
      this.#pan(last.clientX - event.clientX, last.clientY - event.clientY);
      return;
    }
    const span = (pointer) =>
      Math.hypot(pointer.clientX - other.clientX, pointer.clientY - other.clientY);
    this.#zoom(span(event) / (span(last) || 1), other);
  }

  #onMinimap(event) {
    if (!event.buttons || this.#pointers.size) return;
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(
      this.#minimap.getScreenCTM().inverse(),
    );
    this.#pan((x - this.#x) * this.#scale, (y - this.#y) * this.#scale);
  }

  #onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[
      event.key
    ];
    if (way && (event.shiftKey || way[1])) this.#pan(80 * way[0], 80 * way[1]);
    else if (event.key === "+" || event.key === "=") this.#zoom(1.4);
    else if (event.key === "-") this.#zoom(1 / 1.4);
    else if (event.key === "0") this.fit();
    else return;
    event.preventDefault();
  }
}

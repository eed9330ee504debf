// The page's data, and small helpers. Text reaches the page only as text nodes.

const byId = (id) => document.getElementById(id);
const report = JSON.parse(byId("data").textContent);

/** A text with the characters spelled out that would break a line or turn it around. */
const visible = (text) =>
  text.replace(/[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, (character) =>
    `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);

/** Children that are false, null or empty are left out. */
const contents = (children) =>
  children.filter(Boolean).map((child) => (child instanceof Node ? child : visible(`${child}`)));

function fill(id, ...children) {
  byId(id).replaceChildren(...contents(children));
}

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...contents(children));
  return made;
}

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  setAttributes(made, attributes);
  made.append(...contents(children));
  return made;
}

function setAttributes(target, attributes) {
  for (const [name, value] of Object.entries(attributes)) target.setAttribute(name, value);
}

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const whole = (number) => number.toLocaleString("en-US");
const inBits = (number) => number.toFixed(number < 10 ? 3 : 2);
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
const counted = (number, one, many = `${one}s`) => `${whole(number)} ${number === 1 ? one : many}`;

const shortened = (name) => (name.length > 40 ? `${name.slice(0, 39)}…` : name);
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/** The first few names, and how many more there are. */
function someOf(names, most) {
  if (names.length <= most) return names.join(", ");
  const named = names.slice(0, most - 1);
  return `${named.join(", ")} and ${whole(names.length - named.length)} more`;
}

/** A share as a percentage that is never rounded to all or nothing. */
function percent(share) {
  if (share === 0 || share === 1) return `${100 * share}%`;
  if (share < 0.001) return "<0.1%";
  return share > 0.999 ? ">99.9%" : `${(100 * share).toFixed(1)}%`;
}

/** What the page holds gzipped: a model's pictures, file, graph and findings. */
function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed), (character) => character.charCodeAt(0));
  return new Response(
    new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")),
  ).json();
}

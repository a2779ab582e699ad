// What the scatter plots and the network share: making elements, placing labels, and saving.

const LABEL_SIZE = 11;
const SAVED_STYLES = {
  text: ["fill", "font-size", "font-weight"],
  shape: ["fill", "opacity", "stroke", "stroke-width", "stroke-dasharray", "stroke-linecap", "vector-effect"],
};
const ruler = document.createElement("canvas").getContext("2d");

const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const link = (text, onclick, attributes) => html("button", { type: "button", onclick, ...attributes }, text);

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const cut = (text, longest) => (text.length > longest ? `${text.slice(0, longest - 1)}…` : text);
const fixed = (value) => (value === null ? "?" : value.toFixed(2));
const digits = (value) => show(+value.toPrecision(2));
const counted = (count, noun) => `${thousands(count)} ${noun}${count === 1 ? "" : "s"}`;

function extent(values) {
  return values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);
}

function least(items, costOf) {
  let best = { item: null, cost: Infinity };
  for (const item of items) {
    const cost = costOf(item);
    if (cost < best.cost) best = { item, cost };
  }
  return best;
}

function textWidth(text, style = `${LABEL_SIZE}px`) {
  ruler.font = `${style} ${getComputedStyle(document.body).fontFamily}`;
  return ruler.measureText(text).width;
}

// The room of a picture, which hands out boxes that overlap neither each other nor its edge.
class Room {
  constructor(left, top, right, bottom) {
    Object.assign(this, { left, top, right, bottom, taken: [] });
  }

  isFree(box) {
    const inside = box.left >= this.left && box.right <= this.right && box.top >= this.top && box.bottom <= this.bottom;
    return inside && !this.taken.some((other) => overlap(box, other));
  }

  // The first free box of this size around one of `centres`, or undefined.
  take(centres, width, height, isClear = () => true) {
    const boxes = centres.map(([x, y]) =>
      ({ x, y, left: x - width / 2, right: x + width / 2, top: y - height / 2, bottom: y + height / 2 }));
    const box = boxes.find((box) => this.isFree(box) && isClear(box));
    if (box) this.taken.push(box);
    return box;
  }

  // A label beside `dot`. Unless it is `needed`, it covers none of the other `dots`.
  label(dot, text, dots, { needed = false, kind = "" } = {}) {
    const [width, height] = [textWidth(text) + 3, LABEL_SIZE + 1];
    const sides = [[0, -1], [0, 1], [1, 0], [-1, 0], [0.8, -0.9], [-0.8, -0.9], [0.8, 0.9], [-0.8, 0.9]];
    const centres = sides.map(([x, y]) => [dot.x + x * (width / 2 + dot.r + 1), dot.y + y * (height / 2 + dot.r + 1)]);
    const clear = (box) => !dots.some((other) => other !== dot && covers(box, other));
    const box = this.take(centres, width, height, clear) ?? (needed && this.take(centres, width, height));
    return box && svg("text", { x: box.x, y: box.y + 4, "text-anchor": "middle", class: `label ${kind}` }, text);
  }
}

const overlap = (a, b) => a.left < b.right && a.right > b.left && a.top < b.bottom && a.bottom > b.top;
const covers = (box, { x, y, r }) => overlap(box, { left: x - r, right: x + r, top: y - r, bottom: y + r });

// A drawn picture as a file, under its label. The styles go in as attributes, which drawing programs
// read. A label loses its halo, which they would paint over its letters.
function asFile(picture) {
  const [saved, title] = [picture.cloneNode(true), picture.getAttribute("aria-label")];
  const originals = picture.querySelectorAll("*");
  saved.querySelectorAll("*").forEach((element, index) => {
    const style = getComputedStyle(originals[index]);
    const names = SAVED_STYLES[element.tagName] ?? SAVED_STYLES.shape;
    for (const name of names) element.setAttribute(name, style.getPropertyValue(name));
    element.removeAttribute("style");
  });
  const { width, height } = picture.getBoundingClientRect();
  const whole = Math.max(width, textWidth(title, "600 13px") + 8);
  const page = svg("svg", { width: whole, height: height + 24, "font-family": getComputedStyle(picture).fontFamily },
    svg("text", { x: 4, y: 15, "font-size": 13, "font-weight": 600 }, title), filled(saved, { y: 24, width, height }, []));
  const file = new Blob([new XMLSerializer().serializeToString(page)], { type: "image/svg+xml" });
  return { title, href: URL.createObjectURL(file) };
}

// `current()` gives the `title` and the `href` of the picture as it is now.
function saveButton(current) {
  return link("Save SVG", () => {
    const { title, href } = current();
    html("a", { href, download: `${title.replace(/[^\p{L}\p{N}-]+/gu, "_").slice(0, 80)}.svg` }).click();
  }, { class: "file save" });
}

function pointerIn(element, event) {
  const { left, top } = element.getBoundingClientRect();
  return { x: event.clientX - left, y: event.clientY - top };
}

function onResize(element, redraw) {
  let width = element.clientWidth;
  new ResizeObserver(() => {
    if (element.clientWidth && element.clientWidth !== width) requestAnimationFrame(redraw);
    width = element.clientWidth;
  }).observe(element);
}

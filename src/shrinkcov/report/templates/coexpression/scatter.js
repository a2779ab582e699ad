// Scatter plots of samples: two components, two genes, or an eigengene against a column.

const RAMP = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [227, 210, 27]]; // viridis, darker at its end
const MOST_LEVELS = 14;
const short = (value) =>
  Math.abs(value) >= 1e5 ? value.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 3 }) : String(+value.toPrecision(4));

const columnOf = (study, wanted) => study.columns.find(({ name }) => name === wanted);

// How a column of the sheet colours samples: `of(sample)`, and the `key(samples)` as texts with colours.
function colouring(column, colours) {
  if (!column) return { of: () => colours.plain, key: () => [] };
  const { name, levels, values } = column;
  if (column.numeric) {
    const [low, high] = extent(values.filter((item) => item !== null));
    const shade = (value) => {
      const place = ((value - low) / (high - low || 1)) * (RAMP.length - 1);
      const step = Math.min(Math.floor(place), RAMP.length - 2);
      return `rgb(${RAMP[step].map((from, part) => Math.round(from + (place - step) * (RAMP[step + 1][part] - from)))})`;
    };
    const key = () => [[`${name}:`], ...[low, (low + high) / 2, high].map((value) => [short(value), shade(value)])];
    return { of: (sample) => (values[sample] === null ? colours.grey : shade(values[sample])), key };
  }
  const colourOf = (level) => column.colours[levels.indexOf(level)] ?? colours.grey;
  const key = (samples) => {
    const present = levels.filter((level) => samples.some((sample) => values[sample] === level));
    if (present.length > MOST_LEVELS) return [[`${name}: ${present.length} levels, so colours repeat`]];
    return [[`${name}:`], ...present.map((level) => [level, colourOf(level)])];
  };
  return { of: (sample) => colourOf(values[sample]), key };
}

// A key in rows under `top`, and where it ends. It is part of the picture, so that it is saved too.
function drawnKey(entries, top, width) {
  let [x, y] = [0, top + 12];
  const marks = entries.flatMap(([whole, colour]) => {
    const [text, indent] = [cut(whole, colour ? 30 : 55), colour ? 12 : 0];
    const length = indent + textWidth(text) + 12;
    if (x && x + length > width) [x, y] = [0, y + 16];
    const left = x;
    x += length;
    return [colour && svg("rect", { x: left, y: y - 8, width: 9, height: 9, rx: 4.5, fill: colour }), svg("text", { x: left + indent, y }, text)];
  });
  return { key: svg("g", { class: "key" }, ...marks), bottom: entries.length ? y + 5 : top };
}

// Round ticks, and the range that holds `values` with a margin.
function axisFor(values) {
  const [first, last] = extent(values);
  const margin = 0.09 * (last - first) || 1;
  const [low, high] = [first - margin, last + margin];
  const power = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (power * factor) <= 6.5);
  const ticks = [];
  for (let count = Math.ceil(low / step); count * step <= high; count++) {
    ticks.push([count * step, Math.abs(count * step) >= 1e5 ? short(count * step) : String(+(count * step).toPrecision(8))]);
  }
  return { low, high, ticks };
}

// A frame with its grid and titles, and where a value lies in it.
function plotArea(frame, xAxis, yAxis, plot) {
  const xOf = (x) => frame.left + ((x - xAxis.low) / (xAxis.high - xAxis.low)) * (frame.right - frame.left);
  const yOf = (y) => frame.bottom - ((y - yAxis.low) / (yAxis.high - yAxis.low)) * (frame.bottom - frame.top);
  const middle = { "text-anchor": "middle" };
  const grid = [
    ...xAxis.ticks.flatMap(([x, text]) => [
      svg("line", { class: "grid", x1: xOf(x), x2: xOf(x), y1: frame.top, y2: frame.bottom }),
      svg("text", { class: "faint", x: xOf(x), y: frame.bottom + 14, ...middle }, text)]),
    ...yAxis.ticks.flatMap(([y, text]) => [
      svg("line", { class: "grid", x1: frame.left, x2: frame.right, y1: yOf(y), y2: yOf(y) }),
      svg("text", { class: "faint", x: frame.left - 4, y: yOf(y) + 4, "text-anchor": "end" }, text)]),
    svg("text", { class: "title", x: (frame.left + frame.right) / 2, y: frame.bottom + 33, ...middle }, cut(plot.x, frame.right / 7.5)),
    svg("text", { class: "title", transform: `translate(11, ${(frame.bottom + 10) / 2}) rotate(-90)`, ...middle }, cut(plot.y, frame.bottom / 6.5))];
  return { xOf, yOf, grid };
}

// The plot of a value per sample along a column. Lines join a subject's samples, and each colour's means.
function alongColumn(study, values, column, colourBy = column) {
  const levels = column?.levels;
  const subjects = columnOf(study, study.subject)?.values;
  const place = (sample) => {
    if (!column) return sample + 1;
    const value = column.values[sample];
    // Steps of the golden ratio spread a level's samples evenly.
    return levels && value !== null ? levels.indexOf(value) + 0.3 * (((sample * 0.618) % 1) - 0.5) : value;
  };
  const points = values.map((y, sample) => ({ sample, x: place(sample), y })).filter(({ x, y }) => x !== null && y !== null);
  const split = (items, keyOf) => [...new Set(items.map(keyOf))].map((key) => items.filter((item) => keyOf(item) === key));
  const sorted = [...points].sort((a, b) => a.x - b.x);
  const lines = subjects && column ? split(sorted, ({ sample }) => subjects[sample]).map((points) => ({ points })) : [];
  for (const series of levels ? split(sorted, ({ sample }) => colourBy !== column && colourBy.values[sample]) : []) {
    const means = split(series, ({ x }) => Math.round(x)).map((part) =>
      ({ x: Math.round(part[0].x), y: part.reduce((sum, { y }) => sum + y, 0) / part.length }));
    lines.push({ points: means, mean: true, sample: colourBy === column ? undefined : series[0].sample });
  }
  return { points, lines, levels, column: colourBy, along: column, x: column?.name ?? "Sample" };
}

// A box that `show`s one plot at a time. `shape` is its height over its width.
class PlotBox {
  constructor(box, shape) {
    Object.assign(this, { box, shape });
    onResize(box, () => this.plot && this.show(this.plot));
  }

  clear(note) {
    this.plot = null;
    this.box.replaceChildren(note ? html("p", { class: "note" }, note) : "");
  }

  // The size of the picture, and the room inside its axes.
  measure() {
    const width = this.box.clientWidth || 360; // while it is folded away
    const height = clamp(width * this.shape, 210, 440);
    return { width, height, frame: new Room(48, 6, width - 4, height - 38) };
  }

  // Puts `picture` up, over a line that describes the dot under the pointer.
  display(picture, dots, describe, hint, pick) {
    const readout = html("span", { class: "readout" }, hint);
    const nearest = (event, act) => {
      const { x, y } = pointerIn(picture, event);
      const { item, cost } = least(dots, (dot) => Math.hypot(dot.x - x, dot.y - y));
      if (cost < 25) act(item);
    };
    picture.onpointermove = picture.onpointerdown = (event) => nearest(event, (dot) => { readout.textContent = describe(dot); });
    if (pick) picture.onclick = (event) => nearest(event, pick);
    filled(picture, { role: "img", "aria-label": this.plot.title }, []);
    this.box.replaceChildren(picture, html("div", { class: "under" }, readout, saveButton(() => asFile(picture))));
  }
}

class Scatter extends PlotBox {
  constructor(box, study, shape = 0.85) {
    super(box, shape);
    this.study = study;
  }

  // `points` have `sample`, `x` and `y`. With `levels`, x is a position among them.
  show(plot) {
    this.plot = plot;
    const points = plot.points.filter(({ x, y }) => x !== null && y !== null);
    if (!points.length) return this.clear("The page has no values to plot for this.");
    const { width, height, frame } = this.measure();
    const yAxis = axisFor(points.map(({ y }) => y));
    const xAxis = plot.levels ? this.levelAxis(plot.levels, frame) : axisFor(points.map(({ x }) => x));
    const { xOf, yOf, grid } = plotArea(frame, xAxis, yAxis, plot);
    const colours = colouring(plot.column, this.study.colours);
    const dots = points.map((point) => ({ point, x: xOf(point.x), y: yOf(point.y), r: points.length > 60 ? 3.5 : 5 }));
    const describe = ({ point }) => this.describe(point);
    const { key, bottom } = drawnKey(colours.key(points.map(({ sample }) => sample)), height, width);
    const picture = svg("svg", { width, height: bottom },
      key,
      ...grid,
      ...(plot.lines ?? []).map(({ points, mean, sample }) => svg("polyline", {
        points: points.map(({ x, y }) => `${xOf(x)},${yOf(y)}`).join(" "), class: mean ? "" : "subject-line",
        style: mean ? `stroke: ${sample === undefined ? "var(--ink)" : colours.of(sample)}` : "",
      })),
      ...dots.map((dot) => svg("circle", {
        cx: dot.x, cy: dot.y, r: dot.r, style: `fill: ${colours.of(dot.point.sample)}`,
        class: this.study.outliers[dot.point.sample] ? "ringed" : "",
      }, svg("title", {}, describe(dot)))),
      ...this.labels(dots, frame, plot.lines ? dots.filter(({ point }) => this.study.outliers[point.sample]).length : 40));
    const ringed = points.some(({ sample }) => this.study.outliers[sample]) ? " Outliers are ringed." : "";
    this.display(picture, dots, describe, `Point at a sample for its name and value.${ringed}`);
  }

  describe({ sample, x, y }) {
    const { study, plot } = this;
    const columns = [...new Set([columnOf(study, study.subject), plot.along, plot.column])].filter(Boolean);
    const values = (plot.lines ? [y] : [x, y]).map((value) => value.toFixed(plot.decimals ?? 2));
    const about = columns.map(({ name, values }) => `${name} ${values[sample] ?? "unknown"}`);
    return `${[study.samples[sample], ...about].join(", ")}: ${values.join(" and ")}`;
  }

  levelAxis(levels, frame) {
    const letters = Math.floor((frame.right - frame.left) / levels.length / 6.5);
    return { low: -0.6, high: levels.length - 0.4, ticks: levels.map((level, x) => [x, letters > 1 ? cut(level, letters) : ""]) };
  }

  // Outliers first, then from the rim inward: the far samples are those that decide a correlation.
  labels(dots, frame, most) {
    const mean = (name) => dots.reduce((sum, dot) => sum + dot[name], 0) / dots.length;
    const [x, y] = [mean("x"), mean("y")];
    const outlier = (dot) => this.study.outliers[dot.point.sample];
    const weight = (dot) => Math.hypot(dot.x - x, dot.y - y) + 1e4 * outlier(dot);
    return [...dots].sort((a, b) => weight(b) - weight(a)).slice(0, most).map((dot) =>
      frame.label(dot, cut(this.study.samples[dot.point.sample], 24), dots, { needed: outlier(dot), kind: "faint" }));
  }
}

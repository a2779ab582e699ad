// Scatter plots of samples: two components, two genes, or an eigengene against a column.

const RAMP = ["#440154", "#3b528b", "#21918c", "#5ec962", "#e3d21b"]; // viridis, darker at its end
const MOST_LEVELS = 14;
const short = (value) =>
  Math.abs(value) >= 1e5 ? value.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 3 }) : String(+value.toPrecision(4));

const levelsOf = (column) => column.levels ?? [...new Set(column.values)].filter((value) => value !== null).sort();

// How a column of the sheet colours samples: `of(sample)`, `text(sample)` and the `key`.
function colouring(column, colours) {
  if (!column) return { of: () => colours.many[0], text: () => "", key: () => [] };
  const value = (sample) => column.values[sample];
  const text = (sample) => `, ${column.name}: ${value(sample) ?? "unknown"}`;
  if (column.numeric) {
    const [low, high] = extent(column.values.filter((item) => item !== null));
    const of = (sample) => {
      if (value(sample) === null) return colours.grey;
      const place = ((value(sample) - low) / (high - low || 1)) * (RAMP.length - 1);
      const step = Math.min(Math.floor(place), RAMP.length - 2);
      return `color-mix(in srgb, ${RAMP[step]}, ${RAMP[step + 1]} ${Math.round(100 * (place - step))}%)`;
    };
    const ramp = () => html("span", { class: "ramp", style: `background: linear-gradient(to right, ${RAMP})` });
    return { of, text, key: () => [html("span", {}, short(low)), ramp(), html("span", {}, short(high))] };
  }
  const levels = levelsOf(column);
  const colourOf = (level) => colours.many[levels.indexOf(level) % colours.many.length] ?? colours.grey;
  const key = (samples) => {
    const present = levels.filter((level) => samples.some((sample) => value(sample) === level));
    if (present.length > MOST_LEVELS) return [`${present.length} levels, so colours repeat`];
    return present.map((level) =>
      html("span", {}, html("span", { class: "swatch", style: `background: ${colourOf(level)}` }), cut(level, 30)));
  };
  return { of: (sample) => colourOf(value(sample)), text, key };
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
    svg("text", { class: "title", x: (frame.left + frame.right) / 2, y: frame.bottom + 33, ...middle }, cut(plot.x, 50)),
    svg("text", { class: "title", transform: `translate(11, ${frame.bottom / 2}) rotate(-90)`, ...middle }, cut(plot.y, 32))];
  return { xOf, yOf, grid };
}

// The plot of a value per sample along a column. Lines join a subject's samples, and each colour's means.
function alongColumn(study, values, y, column, colourBy = column) {
  const levels = column && !column.numeric ? levelsOf(column) : undefined;
  const subjects = study.columns.find(({ name }) => name === study.subject)?.values;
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
  return { points, lines, levels, column: colourBy, x: column?.name ?? "Sample", y };
}

class Scatter {
  constructor(box, study, shape = 0.85) {
    Object.assign(this, { box, study, shape });
    onResize(box, () => this.plot && this.show(this.plot));
  }

  clear() {
    this.plot = null;
    this.box.replaceChildren();
  }

  // `points` have `sample`, `x` and `y`. With `levels`, x is a position among them.
  show(plot) {
    this.plot = plot;
    const points = plot.points.filter(({ x, y }) => x !== null && y !== null);
    if (!points.length) return this.box.replaceChildren(html("p", { class: "note" }, "No sample has both values."));
    const width = this.box.clientWidth || 360; // while it is folded away
    const height = clamp(width * this.shape, 190, 480);
    const frame = new Room(48, 6, width - 4, height - 38);
    const yAxis = axisFor(points.map(({ y }) => y));
    const xAxis = plot.levels ? this.levelAxis(plot.levels, frame) : axisFor(points.map(({ x }) => x));
    const { xOf, yOf, grid } = plotArea(frame, xAxis, yAxis, plot);
    const colours = colouring(plot.column, this.study.colours);
    const dots = points.map((point) => ({ point, x: xOf(point.x), y: yOf(point.y), r: points.length > 60 ? 3.5 : 5 }));
    const describe = ({ point }) => this.study.samples[point.sample] + colours.text(point.sample);
    const picture = svg("svg", { width, height, role: "img", "aria-label": `${plot.y} against ${plot.x}` },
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
    const readout = html("div", { class: "readout" }, `Point at a sample for its name.${ringed}`);
    picture.onpointermove = picture.onpointerdown = (event) => {
      const { x, y } = pointerIn(picture, event);
      const { item, cost } = least(dots, (dot) => Math.hypot(dot.x - x, dot.y - y));
      if (cost < 25) readout.textContent = describe(item);
    };
    const key = html("div", { class: "key" }, ...colours.key(points.map(({ sample }) => sample)));
    this.box.replaceChildren(picture, key, readout);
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

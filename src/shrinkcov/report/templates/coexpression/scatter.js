// Plots with axes, and those of samples: two components, two genes, or a value along a column.

const columnOf = (study, wanted) => study.columns.find(({ name }) => name === wanted);

// A key in rows under `top`, and where it ends. It is part of the picture, so that it is saved too.
function drawnKey(key, top, width) {
  let [x, y] = [0, top + 12];
  const marks = key.flatMap(([whole, colour]) => {
    const [text, indent] = [cut(whole, colour ? 30 : 55), colour ? 12 : 0];
    const length = indent + textWidth(text) + 12;
    if (x && x + length > width) [x, y] = [0, y + 16];
    const left = x;
    x += length;
    return [colour && svg("rect", { x: left, y: y - 8, width: 9, height: 9, rx: 4.5, fill: colour }), svg("text", { x: left + indent, y }, text)];
  });
  return { entries: svg("g", { class: "key" }, ...marks), bottom: key.length ? y + 5 : top };
}

// Round ticks, and the range that holds `values` with a margin.
function axisFor(values) {
  const [first, last] = extent(values);
  const margin = 0.09 * (last - first) || 1;
  const [low, high] = [first - margin, last + margin];
  const power = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (power * factor) <= 6.5);
  const [ticks, notation] = [[], Math.max(high, -low) >= 1e5 ? "compact" : "standard"];
  for (let count = Math.ceil(low / step); count * step <= high; count++) {
    ticks.push([count * step, (count * step || 0).toLocaleString("en", { notation, maximumSignificantDigits: 8, useGrouping: false })]);
  }
  return { low, high, ticks };
}

function levelAxis(levels, frame) {
  const letters = Math.floor((frame.right - frame.left) / levels.length / 6.5);
  return { low: -0.6, high: levels.length - 0.4, ticks: levels.map((level, x) => [x, letters > 1 ? cut(level, letters) : ""]) };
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
    const means = split(series, ({ x }) => Math.round(x)).map((part) => ({ x: Math.round(part[0].x), y: mean(part.map(({ y }) => y)) }));
    lines.push({ points: means, isMean: true, sample: colourBy === column ? undefined : series[0].sample });
  }
  return { points, lines, levels, column: colourBy, along: column, x: column?.name ?? "Sample" };
}

// A box that shows one plot at a time. `shape` is its height over its width. A subclass's `draw` gives
// the `marks` and `key` for the dots, a `hint`, and the dots that are `targets` for the pointer.
class PlotBox {
  constructor(box, study, shape, pick) {
    Object.assign(this, { box, study, shape, pick });
    onResize(box, () => this.plot && this.show(this.plot));
  }

  clear(note) {
    this.plot = null;
    this.box.replaceChildren(note ? html("p", { class: "note" }, note) : "");
  }

  // A plot has a `title`, `points`, and the axes' titles `x` and `y`. With `levels`, x is a position among them.
  show(plot) {
    const points = plot.points.filter(({ x, y }) => x !== null && y !== null);
    if (!points.length) return this.clear("The page has no values for this plot. Look for them in the result files.");
    this.plot = plot;
    const width = this.box.clientWidth || 360; // while it is folded away
    const height = clamp(width * this.shape, 210, 440);
    const frame = new Room(48, 6, width - 4, height - 38);
    const xAxis = plot.levels ? levelAxis(plot.levels, frame) : axisFor(points.map(({ x }) => x));
    const { xOf, yOf, grid } = plotArea(frame, xAxis, axisFor(points.map(({ y }) => y)), plot);
    const place = (point) => ({ point, x: xOf(point.x), y: yOf(point.y), r: points.length > 60 ? 3.5 : 5 });
    const { marks, key, hint, targets } = this.draw(points.map(place), frame, place);
    const { entries, bottom } = drawnKey(key, height, width);
    const picture = svg("svg", { width, height: bottom, role: "img", "aria-label": plot.title }, entries, ...grid, ...marks);
    const readout = html("span", { class: "readout" }, hint);
    const onNearest = (act) => (event) => {
      const { x, y } = pointerIn(picture, event);
      const { item, cost } = least(targets, (dot) => Math.hypot(dot.x - x, dot.y - y));
      if (cost < 25) act(item.point);
    };
    picture.onpointermove = picture.onpointerdown = onNearest((point) => { readout.textContent = this.describe(point); });
    if (this.pick) picture.onclick = onNearest(({ at }) => this.pick(at));
    this.box.replaceChildren(picture, html("div", { class: "under" }, readout, saveButton(() => asFile(picture))));
  }
}

// A dot per `sample`, coloured by the plot's `column`.
class Scatter extends PlotBox {
  draw(dots, frame, place) {
    const { study, plot: { column, lines } } = this;
    const colourOf = (sample) => column?.colouring.shades[sample] ?? study.colours.plain;
    const isOutlier = (dot) => study.outliers[dot.point.sample];
    const present = new Set(dots.map(({ point }) => colourOf(point.sample)));
    // Outliers are named first, then from the rim inward: the far samples are those that decide a correlation.
    const [x, y] = ["x", "y"].map((name) => mean(dots.map((dot) => dot[name])));
    const weight = (dot) => Math.hypot(dot.x - x, dot.y - y) + 1e4 * isOutlier(dot);
    const named = lines ? dots.filter(isOutlier) : [...dots].sort((a, b) => weight(b) - weight(a)).slice(0, 40);
    const marks = [
      ...(lines ?? []).map(({ points, isMean, sample }) => svg("polyline", {
        points: points.map(place).map(({ x, y }) => `${x},${y}`).join(" "), class: isMean ? "" : "subject-line",
        style: sample === undefined ? "" : `stroke: ${colourOf(sample)}`,
      })),
      ...dots.map((dot) => svg("circle", { cx: dot.x, cy: dot.y, r: dot.r, fill: colourOf(dot.point.sample), class: isOutlier(dot) ? "ringed" : "" },
        svg("title", {}, this.describe(dot.point)))),
      ...named.map((dot) => frame.label(dot, cut(study.samples[dot.point.sample], 24), dots, { needed: isOutlier(dot), kind: "faint" }))];
    const key = column ? [[column.colouring.title], ...column.colouring.key.filter(([, colour]) => !column.levels || present.has(colour))] : [];
    return { marks, key, targets: dots, hint: `Point at a sample for its name and value.${dots.some(isOutlier) ? " Outliers are ringed." : ""}` };
  }

  describe({ sample, x, y }) {
    const { study, plot } = this;
    const columns = [...new Set([columnOf(study, study.subject), plot.along, plot.column])].filter(Boolean);
    const values = (plot.lines ? [y] : [x, y]).map((value) => value.toFixed(plot.decimals ?? 2));
    const about = columns.map(({ name, values }) => `${name} ${values[sample] ?? "unknown"}`);
    return `${[study.samples[sample], ...about].join(", ")}: ${values.join(" and ")}`;
  }
}

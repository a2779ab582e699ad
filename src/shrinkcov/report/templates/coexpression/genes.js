// All expressed genes: finding one, its values, and its effects in a volcano plot.

const SUGGESTIONS = 8;
const [EFFECT, EXPECTED, LOW, HIGH, LOG_P, LOG_Q] = [0, 1, 2, 3, 4, 5]; // the rows of a contrast
const [UP, DOWN, UNCHANGED] = ["#b2182b", "#2166ac", "#c4c8cc"];

// A gene is its position `at` among the study's ids.
class Genes {
  constructor(study) {
    this.study = study;
    this.all = study.ids.map((_, at) => at);
    this.contrasts = study.contrasts.map((contrast) => ({ ...contrast, value: unpacked(contrast) }));
    this.rows = new Map(study.values.gene.map((at, row) => [at, row]));
    this.value = unpacked(study.values);
  }

  name(at) {
    return this.study.symbols[at] || this.study.ids[at];
  }

  values(at) {
    return this.study.samples.map((_, sample) => (this.rows.has(at) ? this.value(this.rows.get(at), sample) : null));
  }

  dot({ value }, at, x, y) {
    const responds = value(LOG_Q, at) >= -Math.log10(this.study.fdr);
    return { at, x, y, name: this.name(at), colour: !responds ? UNCHANGED : value(EFFECT, at) > 0 ? UP : DOWN };
  }

  matching(query) {
    const having = (test) => this.all.filter((at) => [this.study.ids[at], this.name(at)].some((name) => test(name.toLowerCase())));
    const exact = having((name) => name === query);
    return exact.length ? exact : having((name) => name.includes(query));
  }

  // Makes `box` a search field. Among equal matches, genes of a higher `weight` come first.
  offerSearch(box, pick, weight) {
    const [input, list] = [box.querySelector("input"), box.querySelector(".suggestions")];
    const { ids } = this.study;
    input.oninput = () => {
      const query = input.value.trim().toLowerCase();
      const late = (at) => !this.name(at).toLowerCase().startsWith(query);
      const found = query ? this.matching(query) : [];
      const buttons = found.sort((a, b) => late(a) - late(b) || weight(b) - weight(a)).slice(0, SUGGESTIONS).map((at) =>
        link(this.name(at) === ids[at] ? ids[at] : `${this.name(at)} (${ids[at]})`, () => {
          list.hidden = true;
          pick(at);
        }));
      list.replaceChildren(...(buttons.length ? buttons : [html("span", { class: "note" }, "No expressed gene has that name.")]));
      list.hidden = !query;
    };
    input.onkeydown = (event) => {
      if (event.key === "Enter" && !list.hidden) list.querySelector("button")?.click();
      if (event.key === "Escape") list.hidden = true;
    };
    addEventListener("click", (event) => { list.hidden ||= !box.contains(event.target); });
  }
}

// A dot per gene. There are too many for an element each, so each colour is one path.
class GenePlot {
  constructor(box, shape, pick) {
    Object.assign(this, { box, shape, pick });
    onResize(box, () => this.plot && this.show(this.plot));
  }

  clear() {
    this.plot = null;
    this.box.replaceChildren();
  }

  show(plot) {
    this.plot = plot;
    const points = plot.points.filter(({ x, y }) => x !== null && y !== null);
    if (!points.length) return this.box.replaceChildren();
    const width = this.box.clientWidth || 360;
    const height = clamp(width * this.shape, 220, 420);
    const frame = new Room(48, 6, width - 4, height - 38);
    const { xOf, yOf, grid } = plotArea(frame, axisFor(points.map(({ x }) => x)), axisFor(points.map(({ y }) => y)), plot);
    const placed = (point) => ({ ...point, x: xOf(point.x), y: yOf(point.y), r: 3 });
    const dots = points.map(placed);
    const paths = [UNCHANGED, UP, DOWN].map((stroke) => {
      const places = dots.filter(({ colour }) => colour === stroke).map(({ x, y }) => `M${Math.round(x)} ${Math.round(y)}h0`);
      return svg("path", { stroke, d: [...new Set(places)].join("") });
    });
    const marked = dots.filter(({ at }) => at === plot.marked);
    const named = [...marked, ...plot.named.filter(({ at }) => at !== plot.marked).map(placed)];
    const picture = svg("svg", { width, height, class: "gene-plot", role: "img", "aria-label": `${plot.y} against ${plot.x}` },
      ...grid, ...paths, ...marked.map(({ x, y }) => svg("circle", { cx: x, cy: y, r: 5, class: "ringed" })),
      ...named.map((dot) => frame.label(dot, cut(dot.name, 20), named, { needed: dot.at === plot.marked })));
    picture.onclick = (event) => {
      const { x, y } = pointerIn(picture, event);
      const { item, cost } = least(dots, (dot) => Math.hypot(dot.x - x, dot.y - y));
      if (cost < 25) this.pick(item.at);
    };
    this.box.replaceChildren(picture);
  }
}

function showEffects(section, genes) {
  const [{ study, contrasts }, find] = [genes, (selector) => section.querySelector(selector)];
  if (!contrasts.length) return;
  const select = find("select");
  const volcano = new GenePlot(find(".volcano"), 0.52, (at) => draw(at));
  const scatter = new Scatter(find(".plot"), study, 0.36);
  const columnOf = (wanted) => study.columns.find(({ name }) => name === wanted);
  const digits = (value) => String(+value.toPrecision(2));
  let chosen;

  function draw(at) {
    const contrast = contrasts[select.value];
    const { value } = contrast;
    const points = genes.all.map((at) => genes.dot(contrast, at, value(EFFECT, at), value(LOG_P, at)));
    chosen = at;
    at ??= contrast.named[0];
    volcano.show({ points, x: `Effect (log2): ${contrast.name}`, y: "−log10 p", marked: at, named: contrast.named.map((at) => points[at]) });
    find(".subject").replaceChildren(html("p", {},
      html("strong", {}, genes.name(at)), genes.name(at) !== study.ids[at] && ` (${study.ids[at]})`,
      value(LOG_P, at) === null ? " could not be tested." :
        `: effect ${digits(value(EFFECT, at))}, q = ${show(+(10 ** -value(LOG_Q, at)).toPrecision(2))}. ` +
        `Expected in new samples: ${digits(value(EXPECTED, at))} (${digits(value(LOW, at))} to ${digits(value(HIGH, at))}).`));
    scatter.show(alongColumn(study, genes.values(at), "Expression", columnOf(contrast.along), columnOf(contrast.by)));
  }

  offer(select, contrasts.map(({ trait, name }) => (name.includes(trait) ? name : `${trait}: ${name}`)), () => draw(chosen));
  genes.offerSearch(find(".search"), draw, (at) => contrasts[select.value].value(LOG_P, at));
  for (const button of section.querySelectorAll(".direction .gene")) {
    button.onclick = () => {
      const { trait, level } = button.closest(".direction").dataset;
      select.value = Math.max(0, contrasts.findIndex((contrast) => contrast.trait === trait && contrast.level === level));
      const alike = genes.all.filter((at) => genes.name(at) === button.textContent);
      draw(least(alike, (at) => -contrasts[select.value].value(LOG_P, at)).item);
      find(".responses").scrollIntoView({ block: "nearest" });
    };
  }
  draw();
}

// All expressed genes: finding one, listing some, and plotting their effects.

const SUGGESTIONS = 8;
const [EFFECT, EXPECTED, LOW, HIGH, LOG_P, LOG_Q] = [0, 1, 2, 3, 4, 5]; // the rows of a contrast
const [UP, DOWN, UNCHANGED] = ["#b2182b", "#2166ac", "#c4c8cc"];
const digits = (value) => show(+value.toPrecision(2));

// A gene is its position `at` among the study's ids.
class Genes {
  constructor(study) {
    this.study = study;
    this.all = study.ids.map((_, at) => at);
    this.contrasts = study.contrasts.map((contrast) => ({
      ...contrast, responding: new Set([...contrast.up, ...contrast.down]),
      value: contrast.effects ? unpacked(contrast.effects) : () => null,
    }));
    this.rows = new Map(study.values.gene.map((at, row) => [at, row]));
    this.value = unpacked(study.values);
    this.byName = new Map();
    for (const at of this.all) {
      for (const name of new Set(this.lowerNames(at))) this.byName.set(name, [...this.named(name), at]);
    }
  }

  name(at) {
    return this.study.symbols[at] || this.study.ids[at];
  }

  fullName(at) {
    return this.name(at) === this.study.ids[at] ? this.name(at) : `${this.name(at)} (${this.study.ids[at]})`;
  }

  lowerNames(at) {
    return [this.name(at).toLowerCase(), this.study.ids[at].toLowerCase()];
  }

  // The genes that have exactly this symbol or id, in lower case.
  named(query) {
    return this.byName.get(query) ?? [];
  }

  // That of a trait and a level, or else the trait's strongest.
  contrast({ trait, level }) {
    const own = this.contrasts.filter((contrast) => contrast.trait === trait);
    return own.find((contrast) => contrast.level === level) ?? own[0];
  }

  valuesPlot(at, along, by) {
    const { samples, unit, values: { width } } = this.study;
    const values = samples.map((_, sample) => (this.rows.has(at) ? this.value(this.rows.get(at), sample) : null));
    // One byte holds a value to one decimal.
    return { ...alongColumn(this.study, values, along, by), title: this.fullName(at), y: `Expression (${unit})`, decimals: width === 1 ? 1 : 2 };
  }

  dot({ value, responding }, at, x, y) {
    return { at, x, y, name: this.name(at), colour: !responding.has(at) ? UNCHANGED : value(EFFECT, at) > 0 ? UP : DOWN };
  }

  copyButton(members, label = "Copy") {
    const text = () => members.map((at) => this.name(at)).join("\n");
    return link(label, ({ target }) => copy(text(), target), { class: "file copy-genes", title: `Copy ${counted(members.length, "gene")}, one per line` });
  }

  // The `first` names to click, after any that was `sought`; then buttons for the rest, and to copy all.
  list(members, pick, { first = 8, sought = [], attributes = () => ({}) } = {}) {
    const links = (genes) => commas(genes.map((at) => link(this.name(at), () => pick(at), { class: sought.includes(at) ? "sought" : "", ...attributes(at) })));
    const shown = [...new Set([...members.filter((at) => sought.includes(at)), ...members.slice(0, first)])];
    const others = members.length - shown.length;
    const names = html("span", { class: "genes" }, ...links(shown), others > 0 && " ",
      others > 0 && link(`and ${thousands(others)} more`, () => names.replaceChildren(...links(members)), { class: "others" }));
    return [names, " ", this.copyButton(members)];
  }

  // A table's cell for such a list, in which a search finds every member.
  cell(members, pick, options) {
    return {
      value: members.length,
      has: (query) => this.named(query).some((at) => members.includes(at)),
      draw: (query) => [`${thousands(members.length)}: `, ...this.list(members, pick, { ...options, sought: this.named(query) })],
    };
  }

  // Makes `box` a search field. `preview` gets the text and the gene of exactly that name, if any,
  // since a similar name may be another gene. Those of a higher `weight` are suggested first.
  offerSearch(box, preview, weight) {
    const [input, list] = [box.querySelector("input"), box.querySelector(".suggestions")];
    let exact = [];
    input.oninput = () => {
      const query = input.value.trim().toLowerCase();
      list.hidden = true;
      if (!query) return returnToStep();
      const late = (at) => !this.name(at).toLowerCase().startsWith(query);
      const sorted = (genes) => [...genes].sort((a, b) => late(a) - late(b) || weight(b) - weight(a));
      exact = sorted(this.named(query));
      const similar = sorted(this.all.filter((at) => this.lowerNames(at).some((name) => name.includes(query))));
      const offered = [...new Set([...exact, ...similar])].slice(0, SUGGESTIONS);
      list.replaceChildren(...offered.map((at) => link(this.fullName(at), () => {
        list.hidden = true;
        step(() => preview({ query: this.name(at), at }));
      })));
      list.hidden = !offered.length || (offered.length === 1 && exact.length === 1);
      preview({ query: input.value, at: exact[0] });
    };
    input.onchange = () => input.value && exact.length && step();
    input.onkeydown = ({ key }) => { list.hidden ||= key === "Escape" || (key === "Enter" && exact.length === 1); };
    addEventListener("click", (event) => { list.hidden ||= !box.contains(event.target); });
  }
}

const notFound = (query) => `No expressed gene is called “${query.trim()}”. The search takes symbols and ids, but no other names.`;

// A dot per gene. There are too many for an element each, so each colour is one path.
class GenePlot extends PlotBox {
  constructor(box, shape, pick) {
    super(box, shape);
    this.pick = pick;
  }

  // One gene may be `marked` by a ring, and a set of `members` may stand out from the rest.
  show(plot) {
    this.plot = plot;
    const points = plot.points.filter(({ x, y }) => x !== null && y !== null);
    if (!points.length) return this.clear("The page has no room for this comparison's effects. They are in effects.tsv.");
    const { width, height, frame } = this.measure();
    const { xOf, yOf, grid } = plotArea(frame, axisFor(points.map(({ x }) => x)), axisFor(points.map(({ y }) => y)), plot);
    const dots = points.map((point) => ({ ...point, point, x: xOf(point.x), y: yOf(point.y), r: 3 }));
    const dotOf = new Map(dots.map((dot) => [dot.at, dot]));
    const among = (genes = []) => [...new Set(genes)].flatMap((at) => dotOf.get(at) ?? []);
    const paths = [UNCHANGED, UP, DOWN].map((stroke) => {
      const places = dots.filter(({ colour }) => colour === stroke).map(({ x, y }) => `M${Math.round(x)} ${Math.round(y)}h.1`);
      return svg("path", { stroke, d: [...new Set(places)].join(""), class: plot.members ? "faded" : "" });
    });
    const [named, members] = [among([plot.marked, ...plot.named]), among(plot.members)];
    const picture = svg("svg", { width, height, class: "gene-plot" },
      ...grid, ...paths,
      ...members.map(({ x, y, colour }) => svg("circle", { cx: x, cy: y, r: 2.8, fill: colour, class: "member" })),
      ...among([plot.marked]).map(({ x, y }) => svg("circle", { cx: x, cy: y, r: 5, fill: "none", class: "ringed" })),
      ...named.map((dot) => frame.label(dot, cut(dot.name, 20), [...named, ...members], { needed: dot.at === plot.marked })));
    // While a set is marked, the faded genes do not take its clicks.
    this.display(picture, plot.members ? members : dots, ({ point }) => `${point.name}: ${plot.describe(point)}`,
      plot.hint, ({ at }) => this.pick(at));
  }
}

// The volcano plot of a `contrast`, perhaps with an opened `list` of genes, and the values of one gene `at`.
class Effects {
  constructor(section, genes) {
    const find = (selector) => section.querySelector(selector);
    Object.assign(this, { genes, find, scatter: new Scatter(find(".plot"), genes.study, 0.36) });
    this.volcano = new GenePlot(find(".volcano"), 0.5, (at) => this.change({ at }));
    offer(find("select"), genes.contrasts.map(({ title }) => title), ({ target }) => this.change({ contrast: genes.contrasts[target.value] }));
    genes.offerSearch(find(".search"), (found) => this.show({ ...this.state, ...found }), (at) => this.state.contrast.value(LOG_P, at));
    const contrast = (index) => ({ value: index, draw: () => genes.contrasts[index].title });
    const placeOf = (id) => genes.study.ids.indexOf(id);
    const oneSided = fillRich(find("[data-name=presence]"), { contrast },
      (row) => this.change({ contrast: genes.contrasts[row.contrast.value], list: undefined, at: placeOf(row.gene) }));
    find("[data-name=presence] h4")?.append(" ", genes.copyButton([...new Set(oneSided.map(({ gene }) => gene))].map(placeOf)));
    const sets = fillRich(find("[data-name=set_effects]"), {
      contrast,
      members: (members, row) => ({ ...genes.cell(members, (at) => this.openSet(row, at)), row }),
    }, ({ members }) => this.openSet(members.row));
    for (const name of section.querySelectorAll("[data-set]")) {
      name.onclick = () => this.openSet(sets[name.dataset.set]);
      name.onkeydown = ({ key }) => key === "Enter" && name.click();
    }
    section.querySelectorAll("[data-direction]").forEach((box) => this.offerDirection(box));
    for (const headline of section.querySelectorAll("[data-counts]")) {
      const found = new Map(genes.study.responding).get(headline.dataset.counts);
      if (found?.length) headline.append(" ", genes.copyButton(found, `Copy ${thousands(found.length)}`));
    }
    this.show({ contrast: genes.contrasts[0] });
  }

  offerDirection(box) {
    const { genes } = this;
    const { direction } = box.dataset;
    const contrast = genes.contrast(box.dataset);
    const list = { title: `${direction === "up" ? "Up" : "Down"}, ${contrast.title}`, members: contrast[direction] };
    for (const button of box.querySelectorAll(".genes button")) {
      const alike = genes.named(button.textContent.toLowerCase());
      button.onclick = () => this.change({ contrast, list: undefined, at: list.members.find((at) => alike.includes(at)) });
    }
    const all = link(`List all ${thousands(list.members.length)}`, () => this.change({ contrast, list, at: undefined }), { class: "file" });
    box.querySelector(".genes")?.after(" ", all, " ", genes.copyButton(list.members));
  }

  openSet({ title, source, contrast, members }, at) {
    this.change({ contrast: this.genes.contrasts[contrast], list: { title: `${title}, from ${source}`, members }, at });
  }

  change(parts) {
    step(() => this.show({ ...this.state, query: undefined, ...parts }));
    this.find(".responses").scrollIntoView({ block: "nearest" });
  }

  show(state) {
    const [{ genes, find }, { contrast, list, query }] = [this, state];
    if (list !== this.state?.list) this.showList(list);
    this.state = state;
    const { value } = contrast;
    const named = list?.members.slice(0, 12) ?? contrast.named;
    const at = query ? state.at : state.at ?? named[0];
    find("select").value = genes.contrasts.indexOf(contrast);
    find(".search input").value = query ?? "";
    this.volcano.show({
      points: genes.all.map((at) => genes.dot(contrast, at, value(EFFECT, at), value(LOG_P, at))),
      title: list ? `${contrast.title}. Marked: ${list.title}` : contrast.title,
      x: `${contrast.axis}: ${contrast.name}`, y: "−log10 p", marked: at, named, members: list?.members,
      hint: "Click a dot or a name for that gene's values.", describe: ({ x, y }) => `effect ${digits(x)}, p = ${digits(10 ** -y)}`,
    });
    if (at === undefined) {
      find(".subject").replaceChildren(html("p", {}, notFound(query)));
      return this.scatter.clear();
    }
    find(".subject").replaceChildren(html("p", {}, html("strong", {}, genes.fullName(at)), contrast.effects && (
      value(LOG_P, at) === null ? " could not be tested." :
        `: effect ${digits(value(EFFECT, at))}, q = ${digits(10 ** -value(LOG_Q, at))}. ` +
        `Expected in new samples: ${digits(value(EXPECTED, at))} (${digits(value(LOW, at))} to ${digits(value(HIGH, at))}).`)));
    this.scatter.show(genes.valuesPlot(at, columnOf(genes.study, contrast.along), columnOf(genes.study, contrast.by)));
  }

  showList(list) {
    const box = this.find(".opened");
    box.hidden = !list;
    if (!list) return;
    const [names, , copyAll] = this.genes.list(list.members, (at) => this.change({ at }), { first: Infinity });
    const close = link("Close", () => this.change({ list: undefined }), { class: "file" });
    box.replaceChildren(html("p", {}, html("strong", {}, list.title), `: ${counted(list.members.length, "gene")} `, copyAll, " ", close), names);
  }
}

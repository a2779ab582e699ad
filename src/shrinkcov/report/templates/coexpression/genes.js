// All expressed genes: finding one, listing some, and plotting their effects.

const SUGGESTIONS = 8;
const [EFFECT, EXPECTED, LOW, HIGH, LOG_P, LOG_Q] = [0, 1, 2, 3, 4, 5]; // the rows of a contrast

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
    return { at, x, y, name: this.name(at), way: !responding.has(at) ? "unchanged" : value(EFFECT, at) > 0 ? "up" : "down" };
  }

  copyButton(members, label = "Copy") {
    const text = () => members.map((at) => this.name(at)).join("\n");
    return link(label, ({ target }) => copy(text(), target), { class: "file copy-genes", title: `Copy ${counted(members.length, "gene")}, one per line` });
  }

  // The `first` names to click, after any that was `sought`; then buttons for the rest, and to copy all.
  // The first members may be `hubs`, each given as the share of the halves in which it is one.
  list(members, pick, { first, sought = [], hubs = [] }) {
    const links = (genes) => genes.flatMap((at) => {
      const share = hubs[members.slice(0, hubs.length).indexOf(at)] ?? null;
      const about = share === null ? {} : { title: `A hub in ${Math.round(100 * share)}% of the halves`, "data-unsure": share < 0.5 };
      return [link(this.name(at), () => pick(at), { class: sought.includes(at) ? "sought" : "", ...about }), " "];
    });
    const shown = [...new Set([...members.filter((at) => sought.includes(at)), ...members.slice(0, first)])];
    const others = members.length - shown.length;
    const names = html("span", { class: "genes" }, ...links(shown),
      others > 0 && link(`and ${thousands(others)} more`, () => names.replaceChildren(...links(members)), { class: "others" }));
    return [names, " ", this.copyButton(members)];
  }

  // A table's cells for such lists, in which a search finds every member. `pick` also gets the row.
  cells(pick) {
    return {
      key: ({ genes }) => genes.length,
      has: ({ genes }, query) => this.named(query).some((at) => genes.includes(at)),
      draw: ({ genes, hubs }, row, query) => [`${thousands(genes.length)}: `,
        ...this.list(genes, (at) => pick(at, row), { first: hubs?.length || 8, sought: this.named(query), hubs })],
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
// One gene may be `marked` by a ring, and a set of `members` may stand out from the rest.
class GenePlot extends PlotBox {
  draw(dots, frame) {
    const { plot, study: { colours, fdr } } = this;
    const dotOf = new Map(dots.map((dot) => [dot.point.at, dot]));
    const among = (genes = []) => [...new Set(genes)].flatMap((at) => dotOf.get(at) ?? []);
    const [named, members] = [among([plot.marked, ...plot.named]), among(plot.members)];
    const marks = [
      ...["unchanged", "up", "down"].map((way) => {
        const places = dots.filter(({ point }) => point.way === way).map(({ x, y }) => `M${Math.round(x)} ${Math.round(y)}h.1`);
        return svg("path", { stroke: colours[way], d: [...new Set(places)].join(""), class: plot.members ? "cloud faded" : "cloud" });
      }),
      ...members.map(({ x, y, point }) => svg("circle", { cx: x, cy: y, r: 2.8, fill: colours[point.way], class: "member" })),
      ...among([plot.marked]).map(({ x, y }) => svg("circle", { cx: x, cy: y, r: 5, fill: "none", class: "ringed" })),
      ...named.map((dot) => frame.label(dot, cut(dot.point.name, 20), [...named, ...members], { needed: dot.point.at === plot.marked }))];
    // While a set is marked, the faded genes do not take its clicks.
    return { marks, key: [[`q ≤ ${fdr}`], ["down", colours.down], ["up", colours.up]], hint: plot.hint, targets: plot.members ? members : dots };
  }

  describe(point) {
    return `${point.name}: ${this.plot.describe(point)}`;
  }
}

// The volcano plot of a `contrast`, perhaps with an opened `list` of genes, and the values of one gene `at`.
class Effects {
  constructor(section, genes) {
    const [{ study, contrasts }, find] = [genes, (selector) => section.querySelector(selector)];
    Object.assign(this, { genes, find, scatter: new Scatter(find(".plot"), study, 0.36) });
    this.volcano = new GenePlot(find(".volcano"), study, 0.48, (at) => this.change({ at }));
    offer(find("select"), contrasts.map(({ title }) => title), ({ target }) => this.change({ contrast: contrasts[target.value] }));
    genes.offerSearch(find(".search"), (found) => this.show({ ...this.state, ...found }), (at) => this.state.contrast.value(LOG_P, at));
    const cells = { contrast: { draw: (index) => contrasts[index].title }, members: genes.cells((at, row) => this.openSet(row, at)) };
    const fill = (box, pick) => (box ? fillTable(box, { cells, pick }) : []);
    const placeOf = ({ gene }) => study.ids.indexOf(gene);
    const oneSided = fill(find("[data-name=presence]"), (row) => this.change({ contrast: contrasts[row.contrast], list: undefined, at: placeOf(row) }));
    find("[data-name=presence] h4")?.append(" ", genes.copyButton([...new Set(oneSided.map(placeOf))]));
    const sets = fill(find("[data-name=set_effects]"), (row) => this.openSet(row));
    for (const name of section.querySelectorAll("[data-set]")) clickable(name, () => this.openSet(sets[name.dataset.set]));
    section.querySelectorAll("[data-direction]").forEach((box) => this.offerDirection(box));
    for (const headline of section.querySelectorAll("[data-counts]")) {
      const trait = headline.dataset.counts;
      const members = new Map(study.counted).get(trait);
      if (members.length) headline.append(...this.listButtons(genes.contrast({ trait }), { title: `Responding to ${trait}`, members }));
    }
    const first = !contrasts[0].responding.size && oneSided.find(({ contrast }) => contrast === 0);
    this.show({ contrast: contrasts[0], at: first ? placeOf(first) : undefined });
  }

  listButtons(contrast, list) {
    const open = link(`List ${thousands(list.members.length)}`, () => this.change({ contrast, list, at: undefined }), { class: "file" });
    return [" ", open, " ", this.genes.copyButton(list.members)];
  }

  offerDirection(box) {
    const [{ direction }, contrast] = [box.dataset, this.genes.contrast(box.dataset)];
    const list = { title: `${direction === "up" ? "Up" : "Down"}, ${contrast.title}`, members: contrast[direction] };
    for (const button of box.querySelectorAll(".genes button")) {
      const alike = this.genes.named(button.textContent.toLowerCase());
      button.onclick = () => this.change({ contrast, list: undefined, at: list.members.find((at) => alike.includes(at)) });
    }
    box.querySelector(".genes")?.after(...this.listButtons(contrast, list));
  }

  openSet({ title, source, contrast, members }, at) {
    this.change({ contrast: this.genes.contrasts[contrast], list: { title: `${title}, from ${source}`, members: members.genes }, at });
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

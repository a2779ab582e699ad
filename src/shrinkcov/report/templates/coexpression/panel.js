// The plots beside the network, among the samples, and beside the differences.

const fixed = (value) => (value === null ? "?" : value.toFixed(2));
const link = (text, onclick) => html("button", { type: "button", onclick }, text);
const figureOf = (name, value, ...more) => html("div", {}, html("dt", {}, name), html("dd", {}, fixed(value), ...more));

function offer(select, texts, onchange) {
  select.replaceChildren(...texts.map((text, index) => new Option(text, index)));
  select.onchange = onchange;
  (select.closest("label") ?? select).hidden = texts.length < (select.matches(".colour") ? 1 : 2);
}

function showComponents(box, study) {
  const [colour, stage, axes] = [".colour", ".stage", ".axes"].map((name) => box.querySelector(name));
  const scatter = new Scatter(box.querySelector(".plot"), study, 0.78);
  const stages = ["before", "after"].filter((name) => study.components[name]);
  const count = Math.min(...stages.map((name) => study.components[name].shares.length));
  const pairs = [[0, 1], [0, 2], [1, 2], [2, 3], [3, 4]].filter(([, second]) => second < count);
  function draw() {
    const { shares, scores } = study.components[stages[stage.value]];
    const [x, y] = pairs[axes.value] ?? [0, 1];
    const name = (axis) => `PC${axis + 1} (${Math.round(100 * (shares[axis] ?? 0))}% of variance)`;
    const points = study.samples.map((_, sample) => ({ sample, x: scores[x][sample], y: scores[y][sample] }));
    scatter.show({ points, x: name(x), y: name(y), column: study.columns[colour.value] });
  }
  offer(colour, study.columns.map(({ name }) => name), draw);
  offer(stage, stages.map((name) => `${name} adjusting`), draw);
  offer(axes, pairs.map(([x, y]) => `PC${x + 1} and PC${y + 1}`), draw);
  draw();
}

// The correlation of a pair in two groups, whether these have a network each or share one.
function showDifferences(section, study, networkAt) {
  const table = section.querySelector(".searchable");
  const scatter = new Scatter(section.querySelector(".plot"), study);
  table.pick = (row, quietly) => {
    const groups = [row.group_a, row.group_b];
    const indexes = new Set(groups.map((group) => Math.max(0, study.networks.findIndex(({ title }) => title === group))));
    const networks = [...indexes].map(networkAt);
    const points = networks.flatMap((network) => network.points(network.byId.get(row.gene_a), network.byId.get(row.gene_b)));
    const [x, y] = [row.gene_a, row.gene_b].map((id) => study.symbols[study.ids.indexOf(id)] || id);
    section.querySelector(".subject").replaceChildren(
      html("h3", {}, `${x} and ${y}`),
      html("dl", { class: "figures" }, figureOf(row.group_a, row.correlation_a), figureOf(row.group_b, row.correlation_b)));
    const column = { name: "group", values: study.groups };
    scatter.show({ points: points.filter(({ sample }) => groups.includes(study.groups[sample])), x, y, column });
    if (!quietly) section.querySelector(".panel").scrollIntoView({ block: "nearest" });
  };
  const { columns, rows } = JSON.parse(table.querySelector("script").textContent);
  table.pick(Object.fromEntries(columns.map((name, index) => [name, rows[0][index]])), true);
}

// Shows an edge's samples, a gene's values, or a module's eigengene and its genes' effects.
class Panel {
  constructor(box, study, genes, pick) {
    const [subject, colour] = [box.querySelector(".subject"), box.querySelector(".colour")];
    Object.assign(this, { box, study, genes, pick, subject, colour, scatter: new Scatter(box.querySelector(".plot"), study) });
    this.members = new GenePlot(box.querySelector(".members"), 0.6, (at) => pick({ at }));
    offer(colour, study.columns.map(({ name }) => name), () => {
      this.chosen = true;
      this.redraw();
    });
  }

  show(redraw, ...content) {
    this.subject.replaceChildren(...content.filter(Boolean));
    this.members.clear();
    (this.redraw = redraw)();
  }

  get column() {
    return this.study.columns[this.colour.value];
  }

  showNothing(text) {
    this.show(() => this.scatter.clear(), html("p", { class: "note" }, text));
  }

  showEdge(network, edge) {
    const { a, b } = edge;
    const axis = (gene) => `${cut(gene.name, 20)}${this.study.adjusted ? ", adjusted" : ""}`;
    this.show(
      () => this.scatter.show({ points: network.points(a, b), x: axis(a), y: axis(b), column: this.column }),
      html("h3", {}, link(a.name, () => this.pick({ gene: a })), " and ", link(b.name, () => this.pick({ gene: b }))),
      html("dl", { class: "figures" },
        figureOf(`Observed in ${edge.n} samples`, edge.pearson),
        figureOf("Expected in new samples", edge.expected, html("small", {}, ` ${fixed(edge.low)} to ${fixed(edge.high)}`))),
      ...Object.entries(network.data.there).map(([name, values]) =>
        html("p", {}, `In ${name}: ${values[edge.index] === null ? "not measured" : fixed(values[edge.index])}`)),
      edge.rate > this.study.rate && html("p", { class: "alert" }, "These samples do not support this edge."),
      edge.flags && html("p", { class: "alert" }, `Flagged: ${edge.flags}.`));
  }

  showValues(at) {
    this.show(
      () => this.scatter.show(alongColumn(this.study, this.genes.values(at), "Expression", this.column)),
      html("h3", {}, this.genes.name(at)));
  }

  showModule(module, network) {
    const trait = this.study.columns.findIndex(({ name }) => name === module.column);
    if (trait >= 0 && !this.chosen) this.colour.value = trait;
    this.show(
      () => this.scatter.show(alongColumn(this.study, module.eigengene, "Eigengene", this.column)),
      html("h3", {}, `Module ${module.number}`),
      module.set && html("p", {}, html("strong", {}, "Enriched for "), module.set),
      module.regulator && html("p", {}, html("strong", {}, "Likely regulator: "), module.regulator),
      module.preserved && html("p", {}, `It is ${module.preserved}.`),
      module.trait && html("p", {}, html("strong", {}, "Follows "), module.trait),
      module.warning && html("p", { class: "alert" }, module.warning));
    const { contrasts } = this.genes;
    const contrast = contrasts.find(({ trait }) => trait === module.column) ?? contrasts[0];
    if (!contrast) return;
    const members = network.genes.filter((gene) => gene.module === module);
    const points = members.map(({ at, membership }) => this.genes.dot(contrast, at, membership, contrast.value(EFFECT, at)));
    this.members.show({ points, x: "Membership, against the effect", y: contrast.name, named: points.slice(0, 8) });
  }
}

// The plots beside the network, among the samples, and beside the differences.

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
    scatter.show({ points, title: `Principal components${stages[1] ? `, ${stages[stage.value]} adjusting` : ""}`, x: name(x), y: name(y), column: study.columns[colour.value] });
  }
  offer(colour, study.columns.map(({ name }) => name), draw);
  offer(stage, stages.map((name) => `${name} adjusting`), draw);
  offer(axes, pairs.map(([x, y]) => `PC${x + 1} and PC${y + 1}`), draw);
  draw();
}

// The correlation of a pair in two groups, whether these have a network each or share one.
function showDifferences(section, study, networkAt) {
  const scatter = new Scatter(section.querySelector(".plot"), study, 0.85);
  const column = columnOf(study, study.group);
  const pick = (row, quietly) => {
    const groups = [row.group_a, row.group_b];
    const indexes = new Set(groups.map((group) => Math.max(0, study.networks.findIndex(({ title }) => title === group))));
    const networks = [...indexes].map(networkAt);
    const points = networks.flatMap((network) => network.points(network.byId.get(row.gene_a), network.byId.get(row.gene_b)));
    const [x, y] = [row.gene_a, row.gene_b].map((id) => study.symbols[study.ids.indexOf(id)] || id);
    section.querySelector(".subject").replaceChildren(
      html("h3", {}, `${x} and ${y}`),
      html("dl", { class: "figures" }, figureOf(row.group_a, row.correlation_a), figureOf(row.group_b, row.correlation_b)));
    scatter.show({ ...pairAxes(study, x, y), points: points.filter(({ sample }) => groups.includes(column.values[sample])), column });
    if (!quietly) section.querySelector(".panel").scrollIntoView({ block: "nearest" });
  };
  pick(fillTable(section.querySelector(".searchable"), { pick })[0], true);
}

function pairAxes({ unit, adjusted }, a, b) {
  const [x, y] = [a, b].map((name) => `${cut(name, 20)} (${unit}${adjusted ? ", adjusted" : ""})`);
  return { title: `${a} and ${b}`, x, y };
}

// Shows an edge's samples, a gene's values, or a module's eigengene and its genes' effects.
class Panel {
  constructor(box, study, genes, pick) {
    const [subject, colour] = [box.querySelector(".subject"), box.querySelector(".colour")];
    Object.assign(this, { box, study, genes, pick, subject, colour, scatter: new Scatter(box.querySelector(".plot"), study, 0.85) });
    this.members = new GenePlot(box.querySelector(".members"), study, 0.6, (at) => pick({ at }));
    offer(colour, study.columns.map(({ name }) => name), () => {
      [this.chosen, this.by] = [this.colour.value, undefined];
      this.redraw();
    });
  }

  // Samples go along the columns of a `contrast`, else along the one that the reader chose, else the first.
  show(contrast, redraw, ...content) {
    const along = this.study.columns.findIndex(({ name }) => name === contrast?.along);
    this.colour.value = along >= 0 ? along : this.chosen ?? 0;
    this.by = columnOf(this.study, contrast?.by);
    this.subject.replaceChildren(...content.filter(Boolean));
    this.members.clear();
    (this.redraw = redraw)();
  }

  get column() {
    return this.study.columns[this.colour.value];
  }

  showNothing(text) {
    this.show(null, () => this.scatter.clear(), html("p", { class: "note" }, text));
  }

  showEdge(network, edge) {
    const { a, b } = edge;
    this.show(null,
      () => this.scatter.show({ ...pairAxes(this.study, a.name, b.name), points: network.points(a, b), column: this.column }),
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
    this.show(null, () => this.scatter.show(this.genes.valuesPlot(at, this.column)), html("h3", {}, this.genes.name(at)));
  }

  // It opens on the trait that it was `listed` under, or else on its best.
  showModule(module, network, listed) {
    const { genes, study } = this;
    const own = listed ?? genes.contrast(module.best);
    const title = `Module ${module.number}: ${module.label}`;
    this.show(listed || this.chosen === undefined ? own : null,
      () => this.scatter.show({ ...alongColumn(study, module.eigengene, this.column, this.by), title, y: "Eigengene (SD)" }),
      html("h3", {}, `Module ${module.number}`),
      ...module.facts.map(([opening, rest]) => html("p", {}, html("strong", {}, opening), ` ${rest}`)),
      module.warning && html("p", { class: "alert" }, module.warning));
    const contrast = own ?? genes.contrasts[0];
    if (!contrast) return;
    const members = network.genes.filter((gene) => gene.module === module);
    this.members.show({
      points: members.map(({ at, membership }) => genes.dot(contrast, at, membership, contrast.value(EFFECT, at))),
      title: `${title}. ${contrast.title}`, x: "Membership (correlation)", y: contrast.axis, hint: contrast.title,
      named: members.slice(0, 8).map(({ at }) => at), describe: ({ x, y }) => `membership ${fixed(x)}, effect ${digits(y)}`,
    });
  }
}

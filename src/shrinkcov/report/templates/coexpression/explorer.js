// Ties a study's controls, pictures and tables together.

const LISTED_MEMBERS = 12;
const [WHOLE, NO_GENE] = [{}, {}]; // what the picture shows, if no gene or module

// Back and Forward. Each view has a `state` that it can `show` again, and each step keeps them all.
const views = [];
const steps = new Map();

function keepStep() {
  history.replaceState(Math.random(), "");
  steps.set(history.state, views.map(({ state }) => state));
}

function step(change) {
  history.pushState(null, "");
  change?.();
  keepStep();
}

function returnToStep() {
  if (!steps.has(history.state)) return keepStep(); // the page's start, or a link within it
  steps.get(history.state).forEach((state, index) => views[index].state === state || views[index].show(state));
}

// The state names the network by `index` and the picture's `focus`, and may name what the panel shows.
class Explorer {
  constructor(root, study, genes) {
    const section = root.querySelector(".explorer");
    const find = (selector) => section.querySelector(selector);
    Object.assign(this, { root, study, genes, section, find, networks: [] });
    this.overview = new NetworkPicture(root.querySelector(".overview .canvas"), (found) => this.visit(found), false);
    this.picture = new NetworkPicture(find(".canvas"), (found) => this.pickAndPlot(found), true);
    this.panel = new Panel(find(".panel"), study, genes, (found) => this.pick(found));
    find(".whole").onclick = () => this.pick({});
    find(".unflagged").onchange = () => this.showScene(this.state.focus);
    genes.offerSearch(find(".search"), (found) => this.show(this.stateFor(found)), (at) => this.network.byId.get(study.ids[at])?.degree ?? -1);
    for (const tab of root.querySelectorAll("[data-tab]")) {
      tab.onclick = () => this.pick({ index: +tab.dataset.tab, at: this.state.focus.gene?.at });
    }
    for (const chip of root.querySelectorAll("[data-module]")) {
      const { module, group } = chip.dataset;
      chip.onclick = () => this.visit({ number: +module, index: group && +group, contrast: genes.contrast(chip.dataset) });
    }
    for (const part of root.querySelectorAll("[data-network]")) this.fillLists(part, study.networks[part.dataset.network]);
    this.show({ index: 0, focus: WHOLE });
  }

  // The tables of modules and of their sets, and the families' genes.
  fillLists(part, data) {
    const { genes } = this;
    const moduleOf = (wanted) => data.modules.find(({ number }) => number === wanted);
    const chip = (number) => link(number, () => this.visit({ number }), { class: "chip", style: `--colour: ${moduleOf(number).colour}` });
    const cells = { module: { draw: chip }, members: genes.cells((at) => this.visit({ at })) };
    for (const table of part.querySelectorAll(".searchable")) fillTable(table, { cells });
    for (const family of part.querySelectorAll("[data-family]")) {
      const members = data.genes.gene.filter((_, row) => moduleOf(data.genes.module[row])?.family === +family.dataset.family);
      family.append(genes.copyButton(members, "Copy the family's genes"));
    }
  }

  networkAt(index) {
    return (this.networks[index] ??= new Network(this.study, this.study.networks[index]));
  }

  showNetwork(index) {
    const network = (this.network = this.networkAt(index));
    for (const part of this.root.querySelectorAll("[data-network]")) part.hidden = +part.dataset.network !== index;
    for (const tab of this.root.querySelectorAll("[data-tab]")) tab.setAttribute("aria-pressed", +tab.dataset.tab === index);
    const select = this.find(".module");
    const names = network.modules.map(({ number, label, size }) => `${number}: ${cut(label, 40)} (${size} genes)`);
    offer(select, ["Pick a module", ...names], () => this.pick({ module: network.modules[select.value - 1] }));
    this.overview.show(network.wholeScene(() => true));
    this.fillEdges();
  }

  fillEdges() {
    const { edges, genes, data } = this.network;
    const table = this.find(".searchable");
    const part = edges.length < data.nEdges ? ` (${thousands(edges.length)} of ${thousands(data.nEdges)}, with each gene's best)` : "";
    table.querySelector("h4").textContent = `Edges, best first${part}`;
    table.hidden = !edges.length;
    const { a, b, pearson, expected, low, high, n, rate, flag } = data.edges;
    const [gene_a, gene_b] = [a, b].map((ends) => ends.map((at) => this.study.ids[at]));
    const interval = low.map((value, row) => `${fixed(value)} to ${fixed(high[row])}`);
    const columns = { gene_a, gene_b, pearson, expected, interval, n, rate, flags: flag.map((kind) => data.flags[kind]) };
    fillTable(table, { data: { columns, symbols: genes.map(({ id, name }) => [id, name]) }, pick: ({ index }) => this.pickAndPlot({ edge: edges[index] }) });
  }

  pick(found) {
    step(() => this.show(this.stateFor(found)));
  }

  pickAndPlot(found) {
    this.pick(found);
    if (found.edge) this.find(".panel").scrollIntoView({ block: "nearest" });
  }

  visit(found) {
    this.pick(found);
    this.section.scrollIntoView();
  }

  // With nothing named, the whole network. A gene may be named by `at`, and a module by `number`.
  stateFor({ index = this.state.index, gene, at, module, number, edge, contrast, query }) {
    const network = this.networkAt(index);
    gene ??= network.byId.get(this.study.ids[at]);
    module ??= network.modules.find((module) => module.number === number);
    let focus = gene || module ? { gene, module } : at !== undefined || query ? NO_GENE : WHOLE;
    if (edge && this.picture.scene.edges.includes(edge)) focus = this.state.focus;
    else if (edge && !network.wholeScene(this.wanted).edges.includes(edge)) focus = { gene: edge.a, edge };
    return { index, focus, at, edge, contrast, query };
  }

  show(state) {
    const [before, { index, focus, at, edge, contrast, query }] = [this.state, (this.state = state)];
    const { gene, module } = focus;
    if (index !== before?.index) this.showNetwork(index);
    if (index !== before?.index || focus !== before.focus) this.showScene(focus);
    this.find(".search input").value = query ?? gene?.name ?? "";
    if (focus === NO_GENE) return this.showNoGene(at, query);
    const { best, edges } = this.picture.scene;
    const shown = edge ?? (module ? undefined : (best ? best[0] : edges.find(({ flags }) => !flags) ?? edges[0]));
    this.picture.mark(shown);
    if (shown) this.panel.showEdge(this.network, shown);
    else if (module) this.panel.showModule(module, this.network, contrast);
    else if (gene) this.panel.showValues(gene.at);
    else this.panel.showNothing("There is no edge to plot.");
  }

  showNoGene(at, query) {
    const { geneRule, ids } = this.study;
    const line = html("code", {}, `genes: ${JSON.stringify({ ...geneRule, names: [...geneRule.names ?? [], ids[at]] })}`);
    const about = [" is expressed, but is not among this network's genes. To add it, put this line under the study in your config file: ", line];
    const words = at === undefined ? [notFound(query)] : [html("strong", {}, this.genes.name(at)), ...about];
    this.find(".about").replaceChildren(html("p", {}, ...words));
    if (at === undefined) this.panel.showNothing(notFound(query));
    else this.panel.showValues(at);
  }

  get wanted() {
    const hidden = this.find(".unflagged").checked;
    return (edge) => !(hidden && edge.flags);
  }

  showScene(focus) {
    const [{ network, wanted }, { gene, module, edge }] = [this, focus];
    this.find(".module").value = network.modules.indexOf(module) + 1;
    this.find(".whole").hidden = focus === WHOLE;
    if (focus === NO_GENE) return this.picture.show({ title: "No edge to show", nodes: [], edges: [] });
    const scene = gene ? network.geneScene(gene, wanted, edge) : module ? network.moduleScene(module, wanted) : network.wholeScene(wanted);
    this.picture.show(scene);
    const about = gene ? this.aboutGene(gene, scene) : module ? this.aboutModule(module, scene) : [
      `Shown are ${counted(scene.nodes.length, "gene")} and ${thousands(scene.edges.length)} of ${counted(network.data.nEdges, "edge")}. `,
      `The search finds all ${counted(this.study.ids.length, "expressed gene")}.`];
    this.find(".about").replaceChildren(html("p", {}, ...about));
  }

  aboutGene(gene, { best }) {
    const { module } = gene;
    const place = module
      ? [" is in ", link(`module ${module.number}`, () => this.pick({ module })), ` (${module.label}; membership ${fixed(gene.membership)}, and ${fixed(gene.expected)} expected in new samples)`]
      : [" is in no module"];
    const edgeTo = new Map(gene.edges.filter(this.wanted).map((edge) => [(edge.a === gene ? edge.b : edge.a).at, edge]));
    const listed = this.genes.list([...edgeTo.keys()], (at) => this.pick({ edge: edgeTo.get(at) }), { first: LISTED_MEMBERS });
    const partners = edgeTo.size ? [" Best partners: ", ...listed] : [];
    return [
      html("strong", {}, gene.name), gene.name !== gene.id && ` (${gene.id})`, ...place,
      ` and has ${gene.degree ? counted(gene.degree, "edge") : "no edge"}`,
      best.length < gene.degree ? `, of which ${best.length} are shown.` : ".", ...partners,
    ];
  }

  aboutModule(module, { nodes, members }) {
    const listed = this.genes.list(members.map(({ at }) => at), (at) => this.pick({ at }), { first: LISTED_MEMBERS });
    return [
      html("strong", {}, `Module ${module.number}`), ` has ${counted(module.size, "gene")}`,
      nodes.length < module.size ? `, of which ${nodes.length} are shown` : "",
      ", each with its best edges. Most central first: ", ...listed,
    ];
  }
}

for (const root of document.querySelectorAll(".coexpression")) {
  const study = JSON.parse(root.querySelector(":scope > script").textContent);
  const genes = new Genes(study);
  const explorer = study.networks.length && new Explorer(root, study, genes);
  if (explorer) views.push(explorer);
  if (genes.contrasts.length) views.push(new Effects(root.querySelector(".effects"), genes));
  const [components, differences] = [root.querySelector(".components"), root.querySelector(".differences .panel")];
  if (components) showComponents(components, study);
  if (differences) showDifferences(differences.closest("section"), study, (index) => explorer.networkAt(index));
  for (const image of root.querySelectorAll("figure img")) {
    const caption = image.parentElement.nextElementSibling;
    caption.append(saveButton(() => ({ title: caption.querySelector("a").href.match(/([^/]*)\.png$/)[1], href: image.src })));
  }
}
addEventListener("popstate", returnToStep);
returnToStep();

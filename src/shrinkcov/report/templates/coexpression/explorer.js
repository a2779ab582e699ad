// Ties a study's controls, pictures and tables together.

const LISTED_MEMBERS = 12;

class Explorer {
  constructor(root, study, genes) {
    const section = root.querySelector(".explorer");
    const find = (selector) => section.querySelector(selector);
    Object.assign(this, { root, study, genes, section, find, networks: [] });
    const pick = (found) => this.pick(found);
    const visit = (found) => {
      this.pick(found);
      section.scrollIntoView();
    };
    this.overview = new NetworkPicture(root.querySelector(".overview .canvas"), visit, false);
    this.picture = new NetworkPicture(find(".canvas"), (found) => {
      this.pick(found);
      if (found.edge) find(".panel").scrollIntoView({ block: "nearest" });
    }, true);
    this.panel = new Panel(find(".panel"), study, genes, pick);
    find(".whole").onclick = () => this.pick({});
    find(".unflagged").onchange = () => this.showScene(this.shown);
    find(".searchable").pick = (row) => {
      const { edges } = this.network.byId.get(row.gene_a);
      this.pick({ edge: edges.find(({ a, b }) => a.id === row.gene_a && b.id === row.gene_b) });
      find(".panel").scrollIntoView({ block: "nearest" });
    };
    genes.offerSearch(find(".search"), (at) => this.pick({ at }), (at) => this.network.byId.get(study.ids[at])?.degree ?? -1);
    for (const tab of root.querySelectorAll("[data-tab]")) tab.onclick = () => this.showNetwork(+tab.dataset.tab);
    for (const chip of root.querySelectorAll("[data-module]")) {
      chip.onclick = () => {
        if (chip.dataset.group) this.showNetwork(+chip.dataset.group);
        visit({ module: this.network.modules.find(({ number }) => number === +chip.dataset.module) });
      };
    }
    this.showNetwork(0);
  }

  networkAt(index) {
    return (this.networks[index] ??= new Network(this.study, this.study.networks[index]));
  }

  showNetwork(index) {
    const gene = this.shown?.gene;
    const network = (this.network = this.networkAt(index));
    for (const part of this.root.querySelectorAll("[data-network]")) part.hidden = +part.dataset.network !== index;
    for (const tab of this.root.querySelectorAll("[data-tab]")) tab.setAttribute("aria-pressed", +tab.dataset.tab === index);
    const select = this.find(".module");
    const names = network.modules.map(({ number, label, size }) => `${number}: ${cut(label, 40)} (${size} genes)`);
    offer(select, ["Pick a module", ...names], () => this.pick({ module: network.modules[select.value - 1] }));
    this.overview.show(network.wholeScene(() => true));
    this.fillEdges();
    this.pick({ gene: network.byId.get(gene?.id) });
  }

  fillEdges() {
    const { edges, genes, data } = this.network;
    const table = this.find(".searchable");
    const part = edges.length < data.nEdges ? ` (${thousands(edges.length)} of ${thousands(data.nEdges)}, with each gene's best)` : "";
    table.querySelector("h4").textContent = `Edges, best first${part}`;
    table.hidden = !edges.length;
    fillTable(table, {
      columns: ["gene_a", "gene_b", "pearson", "expected", "interval", "n", "rate", "flags"],
      rows: edges.map((edge) =>
        [edge.a.id, edge.b.id, edge.pearson, edge.expected, `${fixed(edge.low)} to ${fixed(edge.high)}`, edge.n, edge.rate, edge.flags]),
      genes: [0, 1],
      symbols: genes.map(({ id, name }) => [id, name]),
    });
  }

  // With nothing named, the whole network.
  pick({ gene, module, edge, at }) {
    gene ??= this.network.byId.get(this.study.ids[at]);
    if (at !== undefined && !gene) {
      const about = " is expressed, but is not among this network's genes. To add it, list it under genes: {names: [...]}.";
      this.find(".about").replaceChildren(html("p", {}, html("strong", {}, this.genes.name(at)), about));
      return this.panel.showValues(at);
    }
    if (!edge) this.showScene({ gene, module });
    else if (!this.picture.scene.edges.includes(edge)) {
      const inWhole = this.network.wholeScene(this.wanted).edges.includes(edge);
      this.showScene(inWhole ? {} : { gene: edge.a, edge });
    }
    const { best, edges } = this.picture.scene;
    const shown = edge ?? (module ? undefined : (best ? best[0] : edges.find(({ flags }) => !flags) ?? edges[0]));
    this.picture.mark(shown);
    if (shown) this.panel.showEdge(this.network, shown);
    else if (module ?? gene?.module) this.panel.showModule(module ?? gene.module, this.network);
    else if (gene) this.panel.showValues(gene.at);
    else this.panel.showNothing("There is no edge to plot.");
  }

  get wanted() {
    const hidden = this.find(".unflagged").checked;
    return (edge) => !(hidden && edge.flags);
  }

  showScene(shown) {
    const [{ network, wanted }, { gene, module, edge }] = [this, (this.shown = shown)];
    const scene = gene ? network.geneScene(gene, wanted, edge) : module ? network.moduleScene(module, wanted) : network.wholeScene(wanted);
    this.picture.show(scene);
    this.find(".module").value = network.modules.indexOf(module) + 1;
    this.find(".whole").hidden = !gene && !module;
    this.find(".search input").value = gene?.name ?? "";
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
    const partners = best.slice(0, LISTED_MEMBERS).flatMap((edge, index) =>
      [index ? ", " : " Best partners: ", link((edge.a === gene ? edge.b : edge.a).name, () => this.pick({ edge }))]);
    return [
      html("strong", {}, gene.name), gene.name !== gene.id && ` (${gene.id})`, ...place,
      ` and has ${gene.degree ? counted(gene.degree, "edge") : "no edge"}`,
      best.length < gene.degree ? `, of which ${best.length} are shown.` : ".", ...partners,
    ];
  }

  aboutModule(module, { nodes, members }) {
    const links = (genes) => genes.flatMap((gene, index) => [index > 0 && ", ", link(gene.name, () => this.pick({ gene }))]);
    const rest = html("span", {}, ", ", link("and all others", () => rest.replaceWith(html("span", {}, ", ", ...links(members.slice(LISTED_MEMBERS))))));
    return [
      html("strong", {}, `Module ${module.number}`), ` has ${counted(module.size, "gene")}`,
      nodes.length < module.size ? `, of which ${nodes.length} are shown` : "",
      ", each with its best edges. Most central first: ", ...links(members.slice(0, LISTED_MEMBERS)), members.length > LISTED_MEMBERS && rest,
    ];
  }
}

for (const root of document.querySelectorAll(".coexpression")) {
  const study = JSON.parse(root.querySelector(":scope > script").textContent);
  const genes = new Genes(study);
  const explorer = study.networks.length && new Explorer(root, study, genes);
  if (root.querySelector(".effects")) showEffects(root.querySelector(".effects"), genes);
  const [components, differences] = [root.querySelector(".components"), root.querySelector(".differences .panel")];
  if (components) showComponents(components, study);
  if (differences) showDifferences(differences.closest("section"), study, (index) => explorer.networkAt(index));
  for (const button of root.querySelectorAll(".all-modules")) {
    button.onclick = () => {
      button.previousElementSibling.querySelector("table").classList.add("all");
      button.hidden = true;
    };
  }
}

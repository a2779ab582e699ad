// A network as objects, from the columns that explorer.py writes, and the scenes that show it.

const SHOWN_MEMBERS = 60;
const SHOWN_PARTNERS = 30;
const EDGES_PER_GENE = 4;

// A function of row and column, for a matrix that explorer.py packed.
function unpacked({ codes, low, step, width }) {
  const bytes = atob(codes);
  const [size, missing] = [bytes.length / low.length, 256 ** width - 1];
  return (row, column) => {
    const at = row * size + width * column;
    const code = bytes.charCodeAt(at) + (width > 1 ? 256 * bytes.charCodeAt(at + 1) : 0);
    return code === missing ? null : low[row] + step[row] * code;
  };
}

// Each gene's best few edges and all of the centre's. With more, no single one could be clicked.
function bestOfEach(edges, centre) {
  const counts = new Map();
  const place = (gene) => counts.set(gene, (counts.get(gene) ?? 0) + 1).get(gene);
  return edges.filter(({ a, b }) => Math.min(place(a), place(b)) <= EDGES_PER_GENE || a === centre || b === centre);
}

class Network {
  constructor(study, data) {
    Object.assign(this, { data, modules: data.modules });
    const moduleOf = new Map(data.modules.map((module) => [module.number, module]));
    const geneAt = new Map(records(data.genes).map(({ gene: at, module, ...rest }) => [at, {
      at, id: study.ids[at], name: study.symbols[at] || study.ids[at], module: moduleOf.get(module), ...rest,
      colour: moduleOf.get(module)?.colour ?? study.colours.grey, edges: [],
    }]));
    this.genes = [...geneAt.values()];
    this.byId = new Map(this.genes.map((gene) => [gene.id, gene]));
    this.layout = records(data.layout).map((node) => ({ ...node, gene: geneAt.get(node.gene) }));
    this.edges = records(data.edges).map((row) => {
      const [a, b] = [geneAt.get(row.a), geneAt.get(row.b)];
      const colour = row.pearson < 0 ? study.colours.negative : a.module === b.module ? a.colour : study.colours.grey;
      const edge = { ...row, a, b, colour, flags: data.flags[row.flag] };
      a.edges.push(edge);
      b.edges.push(edge);
      return edge;
    });
    data.expression.gene.forEach((at, row) => { geneAt.get(at).row = row; });
    this.value = unpacked(data.expression);
  }

  // The values of two genes, as points for a scatter plot.
  points(a, b) {
    const value = (gene, column) => (gene?.row === undefined ? null : this.value(gene.row, column));
    return this.data.samples.map((sample, column) => ({ sample, x: value(a, column), y: value(b, column) }));
  }

  edgesAmong(genes, wanted) {
    const among = new Set(genes);
    return this.edges.filter((edge) => among.has(edge.a) && among.has(edge.b) && wanted(edge));
  }

  titled(subject) {
    return this.data.title ? `${subject}, in ${this.data.title}` : subject;
  }

  wholeScene(wanted) {
    const edges = this.data.drawn.map((row) => this.edges[row]).filter(wanted);
    const modules = [...this.modules].sort((a, b) => a.place - b.place);
    return { title: this.titled("Gene network"), nodes: this.layout, edges, modules };
  }

  // The hubs and the genes of the best edges, then the next most central. Members come in order.
  moduleScene(module, wanted) {
    const members = this.genes.filter((gene) => gene.module === module);
    const linked = this.edgesAmong(members, wanted).flatMap(({ a, b }) => [a, b]);
    const genes = [...new Set([...members.slice(0, 5), ...linked, ...members])].slice(0, SHOWN_MEMBERS);
    const edges = bestOfEach(this.edgesAmong(genes, wanted));
    return { title: this.titled(`Module ${module.number}: ${module.label}`), nodes: layOut(genes, edges), edges, members };
  }

  geneScene(gene, wanted, also) {
    const best = gene.edges.filter(wanted).slice(0, SHOWN_PARTNERS);
    const genes = [...new Set([gene, ...[...best, ...(also ? [also] : [])].flatMap(({ a, b }) => [a, b])])];
    const edges = bestOfEach(this.edgesAmong(genes, (edge) => edge === also || wanted(edge)), gene);
    return { title: this.titled(`${gene.name} and its partners`), nodes: layOut(genes, edges, gene), edges, centre: gene, best };
  }
}

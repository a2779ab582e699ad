// A picture of genes and edges, which may be zoomed, and which says what was clicked.

const MAX_ZOOM = 30;

// Positions for a few dozen genes (Fruchterman and Reingold), about one unit apart.
function layOut(genes, edges, centre) {
  const nodes = genes.map((gene, index) => {
    const [radius, angle] = [Math.sqrt(index), index * 2.4];
    return { gene, x: radius * Math.cos(angle), y: radius * Math.sin(angle), links: 0 };
  });
  const nodeOf = new Map(nodes.map((node) => [node.gene, node]));
  const links = edges.map(({ a, b }) => [nodeOf.get(a), nodeOf.get(b)]);
  links.flat().forEach((node) => node.links++);
  for (let heat = 1; heat > 0.01; heat *= 0.98) {
    for (const node of nodes) {
      [node.dx, node.dy] = [-0.35 * node.x, -0.6 * node.y];
      for (const other of nodes) {
        const [x, y] = [node.x - other.x, node.y - other.y];
        const square = x * x + y * y + 0.01;
        const push = (0.5 + 0.7 / square) / square;
        node.dx += x * push;
        node.dy += y * push;
      }
    }
    for (const [a, b] of links) {
      const pull = 1.2 / Math.sqrt(a.links * b.links);
      const [x, y] = [(a.x - b.x) * pull, (a.y - b.y) * pull];
      [a.dx, a.dy, b.dx, b.dy] = [a.dx - x, a.dy - y, b.dx + x, b.dy + y];
    }
    for (const node of nodes.filter(({ gene }) => gene !== centre)) {
      const step = Math.min(0.25, (0.5 * heat) / (Math.hypot(node.dx, node.dy) || 1));
      node.x += node.dx * step;
      node.y += node.dy * step;
    }
  }
  return nodes;
}

function distanceToLine({ x, y }, a, b) {
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  const along = clamp(((x - a.x) * dx + (y - a.y) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return Math.hypot(x - a.x - along * dx, y - a.y - along * dy);
}

class NetworkPicture {
  // `pick` is called with {gene}, {edge} or {module}.
  constructor(box, pick, zoomable) {
    Object.assign(this, { box, pick, picture: svg("svg", { role: "img" }) });
    box.append(this.picture, saveButton(() => asFile(this.picture)));
    this.picture.onclick = (event) => {
      const found = !this.dragged && this.at(event);
      if (found) pick(found);
    };
    if (zoomable) this.listen();
    onResize(box, () => this.show(this.scene));
  }

  // A scene has a `title`, `nodes` ({gene, x, y}), `edges`, and may have `modules` to name and a `centre`.
  show(scene) {
    this.scene = scene;
    this.picture.setAttribute("aria-label", scene.title);
    const [width, height] = (this.size = [this.box.clientWidth, this.box.clientHeight]);
    const turned = height > width;
    const nodes = scene.nodes.map(({ gene, x, y }) => ({ gene, u: turned ? y : x, v: turned ? x : -y }));
    const [[left, right], [top, bottom]] = ["u", "v"].map((name) => extent(nodes.map((node) => node[name])));
    const unit = Math.min((width - 50) / (right - left), (height - 50) / (bottom - top), 70);
    const busiest = Math.max(1, ...nodes.map(({ gene }) => gene.degree));
    for (const node of nodes) {
      node.u = width / 2 + unit * (node.u - (left + right) / 2);
      node.v = height / 2 + unit * (node.v - (top + bottom) / 2);
      node.size = Math.min(unit, 26) * (0.2 + 0.24 * Math.sqrt(node.gene.degree / busiest));
    }
    this.nodes = nodes.sort((a, b) => b.gene.degree - a.gene.degree);
    this.nodeOf = new Map(nodes.map((node) => [node.gene, node]));
    const opacity = clamp(22 / Math.sqrt(scene.edges.length), 0.5, 0.7);
    this.lines = svg("g", { "stroke-width": scene.edges.length > 400 ? 1.1 : 1.4 },
      ...[...scene.edges].reverse().map((edge) => svg("line", {
        ...this.ends(edge), stroke: edge.colour, "stroke-opacity": opacity * (edge.a.module === edge.b.module ? 1 : 0.6),
        class: edge.flags ? "edge flagged" : "edge",
      })));
    this.marks = { mark: svg("line", { class: "mark" }), hover: svg("line", { class: "hover" }) };
    this.lines.append(...Object.values(this.marks));
    this.view = { x: 0, y: 0, scale: 1 };
    this.mark(this.marked);
    this.mark(null, "hover");
    this.picture.replaceChildren(this.lines, (this.front = svg("g")));
    this.draw();
  }

  ends(edge) {
    const [a, b] = [this.nodeOf.get(edge.a), this.nodeOf.get(edge.b)];
    return { x1: a.u, y1: a.v, x2: b.u, y2: b.v };
  }

  mark(edge, kind = "mark") {
    if (kind === "mark") this.marked = edge;
    const shown = this.scene.edges.includes(edge);
    filled(this.marks[kind], { visibility: shown ? "visible" : "hidden", ...(shown && this.ends(edge)) }, []);
  }

  // Dots and labels are drawn anew at each zoom, so that more labels fit as the genes move apart.
  draw() {
    const [{ x, y, scale }, [width, height]] = [this.view, this.size];
    this.lines.setAttribute("transform", `translate(${x}, ${y}) scale(${scale})`);
    this.box.classList.toggle("zoomed", scale > 1);
    for (const node of this.nodes) {
      Object.assign(node, { x: x + scale * node.u, y: y + scale * node.v, r: clamp(node.size * scale ** 0.4, 1.6, 13) });
    }
    const room = new Room(2, 2, width - 2, height - 2);
    const seen = this.nodes.filter((node) => covers(room, node));
    this.titles = [];
    this.front.replaceChildren(svg("g", {},
      ...seen.map(({ gene, x, y, r }) => svg("circle", {
        cx: x, cy: y, r, fill: gene.colour, class: gene === this.scene.centre ? "ringed" : "",
      }, svg("title", {}, gene.name))),
      ...(this.scene.modules ?? []).flatMap((module) => this.title(module, seen, room)),
      ...this.labels(seen, room),
      !this.nodes.length && svg("text", { class: "empty", x: width / 2, y: height / 2, "text-anchor": "middle" }, "No edge to show")));
  }

  // Among hundreds of genes each module names a few, so that the picture is not all text.
  labels(seen, room) {
    const counts = new Map();
    const most = seen.length < 150 ? Infinity : this.size[0] < 500 ? 1 : 2 * this.view.scale ** 2;
    return seen.map((node) => {
      const { module, name } = node.gene;
      const count = counts.get(module) ?? 0;
      const needed = node.gene === this.scene.centre || seen.length < 70;
      const label = count < most && room.label(node, cut(name, 20), seen, { needed });
      if (label) counts.set(module, count + 1);
      return label;
    });
  }

  // A module's name, where it is close to its genes and hides few.
  title(module, seen, room) {
    const own = seen.filter(({ gene }) => gene.module === module);
    const narrow = this.size[0] < 500;
    if (own.length < 3 || this.titles.length >= (narrow ? 8 : 30)) return [];
    const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
    const core = least(own, (node) => own.reduce((sum, other) => sum + distance(node, other), 0)).item;
    const letters = this.titles.reduce((sum, { text }) => sum + text.length, 0);
    const named = module.hasSet && letters < (narrow ? 70 : 280);
    const text = named ? `${module.number} · ${cut(module.label, narrow ? 18 : 24)}` : String(module.number);
    const [width, height] = [textWidth(text, `600 ${LABEL_SIZE}px`) + 14, 18];
    const places = [];
    for (let y = -70; y <= 70; y += 7) for (let x = -60; x <= 60; x += 15) places.push([core.x + x, core.y + y]);
    const cost = ([x, y]) => {
      const box = { left: x - width / 2, right: x + width / 2, top: y - height / 2, bottom: y + height / 2 };
      const hidden = seen.filter((node) => covers(box, node));
      return distance({ x, y }, core) + hidden.reduce((sum, { gene }) => sum + (gene.module === module ? 14 : 40), 0);
    };
    const ranked = places.map((place) => [cost(place), place]).sort((a, b) => a[0] - b[0]);
    const box = room.take(ranked.map(([, place]) => place), width + 2, height + 2);
    if (!box) return [];
    this.titles.push({ box, module, text });
    return [
      svg("rect", { x: box.left + 1, y: box.top + 1, width, height, rx: 9, fill: "#fff", stroke: module.colour, "stroke-width": 1.6 }),
      svg("text", { x: box.x, y: box.y + 4, "text-anchor": "middle", "font-weight": 600 }, text),
    ];
  }

  // A thin line is hard to hit, so the nearest thing within reach counts.
  at(event) {
    const point = pointerIn(this.picture, event);
    const reach = event.pointerType === "touch" ? 16 : 7;
    const title = this.titles.find(({ box }) => covers(box, { ...point, r: 0 }));
    if (title) return { module: title.module };
    const node = least(this.nodes, ({ x, y, r }) => Math.hypot(x - point.x, y - point.y) - r);
    const edge = least(this.scene.edges, ({ a, b }) => distanceToLine(point, this.nodeOf.get(a), this.nodeOf.get(b)));
    if (node.cost < 1.5 || node.cost < Math.min(edge.cost, reach)) return { gene: node.item.gene };
    return edge.cost < reach ? { edge: edge.item } : null;
  }

  move(factor, from, to = from) {
    const [view, [width, height]] = [this.view, this.size];
    const scale = clamp(view.scale * factor, 1, MAX_ZOOM);
    const shift = (name, size) => clamp(to[name] - ((from[name] - view[name]) * scale) / view.scale, size * (1 - scale), 0);
    this.view = { x: shift("x", width), y: shift("y", height), scale };
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.draw());
  }

  listen() {
    const { box, picture } = this;
    const pointers = new Map();
    const middle = (points) => ({ x: (points[0].x + points.at(-1).x) / 2, y: (points[0].y + points.at(-1).y) / 2 });
    const spread = ([a, b]) => (b ? Math.hypot(a.x - b.x, a.y - b.y) || 1 : 1);
    for (const button of box.querySelectorAll("[data-zoom]")) {
      button.onclick = () => this.move(+button.dataset.zoom, { x: this.size[0] / 2, y: this.size[1] / 2 });
    }
    // The wheel scrolls the page until the picture is clicked. Trackpads send a pinch with Ctrl.
    picture.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !box.matches(":focus-within")) return;
      event.preventDefault();
      this.move(Math.exp(-clamp(event.deltaY, -40, 40) / 120), pointerIn(picture, event));
    }, { passive: false });
    picture.onpointerdown = (event) => {
      picture.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, (this.start = pointerIn(picture, event)));
      this.dragged = pointers.size > 1;
    };
    picture.onpointerup = picture.onpointercancel = (event) => pointers.delete(event.pointerId);
    picture.onpointerleave = () => this.mark(null, "hover");
    picture.onpointermove = (event) => {
      if (!pointers.has(event.pointerId)) {
        const found = this.at(event);
        box.classList.toggle("over", Boolean(found));
        return this.mark(found?.edge, "hover");
      }
      const [before, point] = [[...pointers.values()], pointerIn(picture, event)];
      const after = [...pointers.set(event.pointerId, point).values()];
      this.dragged ||= Math.hypot(point.x - this.start.x, point.y - this.start.y) > 5;
      if (this.dragged) this.move(spread(after) / spread(before), middle(before), middle(after));
    };
  }
}

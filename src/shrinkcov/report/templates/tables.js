"use strict";

// Users' text enters the page only through textContent and attributes, never as markup.

const FIRST_ROWS = 10;
const PRINTED_ROWS = 200;
const PAPER_WIDTH = 660; // pixels between the margins of A4 or Letter
const collator = new Intl.Collator("en", { numeric: true });
const thousands = (count) => count.toLocaleString("en");

function show(value) {
  const tiny = typeof value === "number" && value !== 0 && Math.abs(value) < 0.001;
  return tiny ? value.toExponential(1) : String(value);
}

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element[name] = value;
    else element.setAttribute(name, value);
  }
  element.append(...children.filter((child) => child || child === 0));
  return element;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

// For what cannot be a button: a table's row, or words that must wrap.
const clickable = (element, onclick) =>
  filled(element, { tabindex: 0, onclick, onkeydown: ({ key, target }) => key === "Enter" && target === element && element.click() }, []);

// Where the browser refuses, the text appears selected, to be copied by hand.
async function copy(text, button) {
  const label = (button.dataset.label ??= button.textContent);
  try {
    await navigator.clipboard.writeText(text);
    button.textContent = "Copied";
    setTimeout(() => { button.textContent = label; }, 2000);
  } catch {
    const field = html("textarea", { "aria-label": "The text to copy", onblur: () => field.remove() }, text);
    button.after(field);
    field.select();
  }
}

// A page may not ask whether a file exists, but it may try to load a figure from the same folder.
function followFile(link, event) {
  const folderOf = (other) => other.getAttribute("href").split("/")[0];
  const figures = [...document.querySelectorAll('a.file[href$=".png"]')];
  const figure = figures.find((other) => folderOf(other) === folderOf(link)) ?? figures[0];
  if (!figure) return;
  event.preventDefault();
  const reason = ` This page came without its files. It looks for ${decodeURIComponent(link.getAttribute("href"))} ` +
    "beside itself: ask for the whole folder of results. ";
  html("img", {
    src: figure.href,
    onload: () => (event.ctrlKey || event.metaKey ? open(link.href) : location.assign(link.href)),
    onerror: () => link.replaceWith(html("span", { class: "absent", role: "alert" }, link.textContent, ":", reason)),
  });
}

// Empty cells go last in both directions.
function byValue(valueOf, direction) {
  return (first, second) => {
    const [a, b] = [valueOf(first), valueOf(second)];
    if (a === null || b === null) return (a === null) - (b === null);
    return direction * (typeof a === "number" ? a - b : collator.compare(a, b));
  };
}

// Rows as objects, each with its `index`, from lists of values by column.
function records(columns) {
  const lists = Object.entries(columns);
  return lists[0][1].map((_, index) => Object.fromEntries([["index", index], ...lists.map(([name, values]) => [name, values[index]])]));
}

function takeData(box) {
  const script = box.querySelector("script");
  script.remove();
  return JSON.parse(script.textContent);
}

// The one searchable table. `cells` may give a column its own `draw(value, row, query)`, a `key(value)` to
// sort by, and `has(value, query)` if it holds lists of genes. Queries are in lower case. Returns the rows.
function fillTable(box, { cells = {}, pick, data = takeData(box) } = {}) {
  const [input, more, body] = ["input", ".more", "tbody"].map((selector) => box.querySelector(selector));
  const [headings, names, rows] = [[...box.querySelectorAll("th")], Object.keys(data.columns), records(data.columns)];
  const [genes, symbolOf] = [names.filter((name) => /^gene(_[ab])?$/.test(name)), new Map(data.symbols)];
  const valueOf = (row, name) => cells[name]?.key?.(row[name]) ?? ((genes.includes(name) && symbolOf.get(row[name])) || row[name]);
  const namesOf = (row) => genes.flatMap((name) => [row[name].toLowerCase(), valueOf(row, name).toLowerCase()]);
  const titleOf = (row) => (row.title ?? "").toLowerCase();
  // Each column of fractions gets one number of decimals, so that its digits line up.
  const fractions = names.filter((name) => /^(pearson|expected|correlation|stability|score|effect)/.test(name) &&
    rows.some((row) => row[name] % 1) && rows.every((row) => Math.abs(row[name]) <= 1));
  let limit = FIRST_ROWS;

  function drawCell(row, name, column, query) {
    const [value, about] = [valueOf(row, name), { "data-name": headings[column].textContent }];
    if (cells[name]) return html("td", { ...about, class: name }, ...[cells[name].draw(row[name], row, query)].flat());
    const text = value === null ? "" : fractions.includes(name) ? value.toFixed(2) : show(/^[pq]_value$/.test(name) ? +value.toPrecision(2) : value);
    if (!genes.includes(name)) return html("td", { ...about, class: typeof value === "number" ? "number" : name }, text);
    return html("td", { ...about, class: text.length > 24 ? "gene long" : "gene", title: row[name] }, text);
  }

  function drawRow(row, query) {
    const line = html("tr", {}, ...names.map((name, column) => drawCell(row, name, column, query)));
    return pick ? clickable(line, ({ target }) => target.closest("button, textarea") || pick(row)) : line;
  }

  // Whole names win, so that G1 does not bring up G10. Only names in sight can match in part.
  function matching(query) {
    const named = (row) => namesOf(row).includes(query) || names.some((name) => cells[name]?.has?.(row[name], query));
    if (!query) return { found: rows };
    if (rows.some(named)) return { found: rows.filter((row) => named(row) || titleOf(row).split(/\W+/).includes(query)) };
    return { found: rows.filter((row) => [...namesOf(row), titleOf(row)].some((name) => name.includes(query))), partly: true };
  }

  box.render = (printing) => {
    const [query, most] = [input.value.trim(), printing ? Math.max(limit, PRINTED_ROWS) : limit];
    const { found, partly } = matching(query.toLowerCase());
    body.replaceChildren(...found.slice(0, most).map((row) => drawRow(row, query.toLowerCase())));
    box.querySelector("output").textContent = query && !found.length ? `No row has “${query}”` :
      `Showing ${Math.min(most, found.length)} of ${thousands(found.length)}${partly ? ` with “${query}” in a name` : ""}`;
    more.hidden = found.length <= most;
  };
  headings.forEach((heading, column) => {
    heading.ariaSort = null;
    heading.className = !cells[names[column]] && rows.some((row) => typeof row[names[column]] === "number") ? "number" : "";
    heading.onclick = () => {
      const order = heading.ariaSort === "ascending" ? "descending" : "ascending";
      headings.forEach((other) => { other.ariaSort = other === heading ? order : null; });
      rows.sort(byValue((row) => valueOf(row, names[column]), order === "ascending" ? 1 : -1));
      box.render();
    };
  });
  input.oninput = () => { limit = FIRST_ROWS; box.render(); };
  more.onclick = () => { limit *= 4; box.render(); };
  box.render();
  return [...rows];
}

// Paper cannot unfold, scroll or show more. A table past PRINTED_ROWS says how many it has.
addEventListener("beforeprint", () => {
  const folded = [...document.querySelectorAll("details:not([open])")];
  const arrange = (printing) => {
    folded.forEach((part) => { part.open = printing; });
    document.querySelectorAll(".searchable").forEach((box) => box.render?.(printing));
  };
  arrange(true);
  for (const table of document.querySelectorAll(".scroll table")) {
    table.style.width = "min-content";
    table.style = `--to-paper: ${Math.min(1, PAPER_WIDTH / table.offsetWidth)}`;
  }
  addEventListener("afterprint", () => arrange(false), { once: true });
});

addEventListener("DOMContentLoaded", () => {
  for (const data of document.querySelectorAll(".searchable > script")) fillTable(data.parentElement);
  // Such a button copies the text before it.
  for (const button of document.querySelectorAll("button.copy")) {
    button.onclick = () => copy(button.previousElementSibling.innerText, button);
  }
  for (const link of document.querySelectorAll("a.file:not([download])")) {
    link.onclick = (event) => followFile(link, event);
  }
  // On a narrow screen, a tap shows a figure at its full size.
  for (const picture of document.querySelectorAll(".picture")) {
    picture.onclick = () => picture.classList.toggle("full");
  }
});

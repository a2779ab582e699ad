"use strict";

// Users' text enters the page only through textContent and attributes, never as markup.

const FIRST_ROWS = 10;
const collator = new Intl.Collator("en", { numeric: true });
const thousands = (count) => count.toLocaleString("en");

function show(value) {
  if (value === null) return "";
  const tiny = typeof value === "number" && value !== 0 && Math.abs(value) < 0.001;
  return tiny ? value.toExponential(1) : String(value);
}

// The items with exactly that name if there are any, so that G1 does not bring up G10.
function matching(items, namesOf, query) {
  const wanted = query.trim().toLowerCase();
  if (!wanted) return items;
  const having = (test) => items.filter((item) => namesOf(item).some((name) => test(name.toLowerCase())));
  const exact = having((name) => name === wanted);
  return exact.length ? exact : having((name) => name.includes(wanted));
}

// Empty cells go last in both directions.
function byValue(valueOf, direction) {
  return (first, second) => {
    const [a, b] = [valueOf(first), valueOf(second)];
    if (a === null || b === null) return (a === null) - (b === null);
    return direction * (typeof a === "number" ? a - b : collator.compare(a, b));
  };
}

// Text to search beyond the genes: a gene set's name, and the list of its genes.
const SEARCHED = { title: (text) => [text], members: (text) => text.split(", ") };

// `box.pick`, if set, is called with the row that is clicked, as an object by column.
function fillTable(box, { columns, rows, genes, symbols }) {
  const [input, more] = [box.querySelector("input"), box.querySelector(".more")];
  const headings = [...box.querySelectorAll("th")];
  const symbolOf = new Map(symbols);
  const valueOf = (row, i) => (genes.includes(i) && symbolOf.get(row[i])) || row[i];
  const namesOf = (row) =>
    columns.flatMap((name, i) => (genes.includes(i) ? [row[i], valueOf(row, i)] : SEARCHED[name]?.(row[i]) ?? []));
  // Each column of fractions gets one number of decimals, so that its digits line up.
  const fractions = columns.map((name, i) =>
    rows.some((row) => row[i] % 1) && rows.every((row) => Math.abs(row[i]) <= 1) &&
    /^(pearson|expected|correlation|stability|score|effect)/.test(name));
  let limit = FIRST_ROWS;

  function addRow(body, row) {
    const line = body.insertRow();
    row.forEach((value, i) => {
      const cell = line.insertCell();
      const rounded = /^[pq]_value$/.test(columns[i]) && value !== null ? +value.toPrecision(2) : valueOf(row, i);
      cell.textContent = fractions[i] && value !== null ? value.toFixed(2) : show(rounded);
      cell.className = typeof value === "number" ? "number" : genes.includes(i) ? "gene" : columns[i];
      if (valueOf(row, i) !== value) cell.title = cell.textContent.length > 24 ? `${value}: ${cell.textContent}` : value;
    });
    if (!box.pick) return;
    line.tabIndex = 0;
    line.onclick = () => box.pick(Object.fromEntries(columns.map((name, i) => [name, row[i]])));
    line.onkeydown = (event) => event.key === "Enter" && line.click();
  }

  function render() {
    const found = matching(rows, namesOf, input.value);
    const body = box.querySelector("tbody");
    body.replaceChildren();
    found.slice(0, limit).forEach((row) => addRow(body, row));
    box.querySelector("output").textContent =
      `Showing ${Math.min(limit, found.length)} of ${thousands(found.length)}`;
    more.hidden = found.length <= limit;
  }

  headings.forEach((heading, column) => {
    heading.removeAttribute("aria-sort");
    heading.className = rows.some((row) => typeof row[column] === "number") ? "number" : "";
    heading.onclick = () => {
      const ascending = heading.getAttribute("aria-sort") !== "ascending";
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
      rows.sort(byValue((row) => valueOf(row, column), ascending ? 1 : -1));
      render();
    };
  });
  input.oninput = () => { limit = FIRST_ROWS; render(); };
  more.onclick = () => { limit *= 4; render(); };
  render();
}

addEventListener("DOMContentLoaded", () => {
  for (const data of document.querySelectorAll(".searchable > script")) {
    fillTable(data.parentElement, JSON.parse(data.textContent));
  }
  // On a narrow screen, a tap shows a figure at its full size.
  for (const picture of document.querySelectorAll(".picture")) {
    picture.onclick = () => picture.classList.toggle("full");
  }
});

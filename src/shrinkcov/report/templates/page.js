"use strict";

const FIRST_ROWS = 15;
const collator = new Intl.Collator("en", { numeric: true });

function show(value) {
  if (value === null) return "";
  const tiny = typeof value === "number" && value !== 0 && Math.abs(value) < 0.001;
  return tiny ? value.toExponential(1) : String(value);
}

// Rows with a gene of exactly that name if there are any, so that G1 does not bring up G10.
function matching(rows, columns, query) {
  const wanted = query.trim().toLowerCase();
  const having = (test) => rows.filter((row) => columns.some((i) => test(row[i].toLowerCase())));
  const exact = having((gene) => gene === wanted);
  return exact.length ? exact : having((gene) => gene.includes(wanted));
}

// Empty cells go last in both directions.
function byColumn(column, direction) {
  return (first, second) => {
    const [a, b] = [first[column], second[column]];
    if (a === null || b === null) return (a === null) - (b === null);
    return direction * (typeof a === "number" ? a - b : collator.compare(a, b));
  };
}

function makeSearchable(box) {
  const { rows, genes } = JSON.parse(box.querySelector("script").textContent);
  const [input, more] = [box.querySelector("input"), box.querySelector(".more")];
  const headings = [...box.querySelectorAll("th")];
  let limit = FIRST_ROWS;

  function render() {
    const found = matching(rows, genes, input.value);
    const body = box.querySelector("tbody");
    body.replaceChildren();
    for (const row of found.slice(0, limit)) {
      const line = body.insertRow();
      for (const value of row) {
        const cell = line.insertCell();
        cell.textContent = show(value);
        if (typeof value === "number") cell.className = "number";
      }
    }
    box.querySelector("output").textContent =
      `Showing ${Math.min(limit, found.length)} of ${found.length.toLocaleString("en")}`;
    more.hidden = found.length <= limit;
  }

  headings.forEach((heading, column) => {
    if (rows.some((row) => typeof row[column] === "number")) heading.className = "number";
    heading.addEventListener("click", () => {
      const ascending = heading.getAttribute("aria-sort") !== "ascending";
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
      rows.sort(byColumn(column, ascending ? 1 : -1));
      render();
    });
  });
  input.addEventListener("input", () => { limit = FIRST_ROWS; render(); });
  more.addEventListener("click", () => { limit *= 4; render(); });
  render();
}

document.querySelectorAll(".searchable").forEach(makeSearchable);

"use strict";

// Users' text enters the page only through textContent and attributes, never as markup.

const FIRST_ROWS = 10;
const PRINTED_ROWS = 200;
const PAPER_WIDTH = 660; // pixels between the margins of A4 or Letter
const collator = new Intl.Collator("en", { numeric: true });
const thousands = (count) => count.toLocaleString("en");

function show(value) {
  if (value === null) return "";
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

// A cell is a plain value, or an object with the `value` to sort by, `draw(query)` for its content,
// and perhaps `has(query)` if it holds a list of genes. Queries are in lower case.
// `box.pick`, if set, is called with the row that is clicked, as an object by column.
function fillTable(box, { columns, rows, genes = [], symbols = [] }) {
  const [input, more] = [box.querySelector("input"), box.querySelector(".more")];
  const headings = [...box.querySelectorAll("th")];
  const symbolOf = new Map(symbols);
  const valueOf = (row, i) => (row[i]?.draw ? row[i].value : (genes.includes(i) && symbolOf.get(row[i])) || row[i]);
  const namesOf = (row) => genes.flatMap((i) => [row[i].toLowerCase(), valueOf(row, i).toLowerCase()]);
  const titleOf = (row) => (valueOf(row, columns.indexOf("title")) ?? "").toLowerCase();
  // Each column of fractions gets one number of decimals, so that its digits line up.
  const fractions = columns.map((name, i) =>
    rows.some((row) => row[i] % 1) && rows.every((row) => Math.abs(row[i]) <= 1) &&
    /^(pearson|expected|correlation|stability|score|effect)/.test(name));
  let limit = FIRST_ROWS;

  function addRow(body, row, query) {
    const line = body.insertRow();
    row.forEach((value, i) => {
      const cell = filled(line.insertCell(), { "data-name": headings[i].textContent }, []);
      if (value?.draw) return filled(cell, { class: columns[i] }, [value.draw(query)].flat());
      const rounded = /^[pq]_value$/.test(columns[i]) && value !== null ? +value.toPrecision(2) : valueOf(row, i);
      cell.textContent = fractions[i] && value !== null ? value.toFixed(2) : show(rounded);
      cell.className = typeof value === "number" ? "number" : genes.includes(i) ? "gene" : columns[i];
      cell.classList.toggle("long", genes.includes(i) && cell.textContent.length > 24);
      if (valueOf(row, i) !== value) cell.title = value;
    });
    if (!box.pick) return;
    line.tabIndex = 0;
    line.onclick = ({ target }) => target.closest("button, textarea") || box.pick(Object.fromEntries(columns.map((name, i) => [name, row[i]])));
    line.onkeydown = ({ key, target }) => key === "Enter" && target === line && line.click();
  }

  // Whole names win, so that G1 does not bring up G10. Only names in sight can match in part.
  function matching(query) {
    const named = (row) => namesOf(row).includes(query) || row.some((cell) => cell?.has?.(query));
    if (!query) return { found: rows };
    if (rows.some(named)) return { found: rows.filter((row) => named(row) || titleOf(row).split(/\W+/).includes(query)) };
    return { found: rows.filter((row) => [...namesOf(row), titleOf(row)].some((name) => name.includes(query))), partly: true };
  }

  function render(most = limit) {
    const query = input.value.trim().toLowerCase();
    const { found, partly } = matching(query);
    const body = box.querySelector("tbody");
    body.replaceChildren();
    found.slice(0, most).forEach((row) => addRow(body, row, query));
    box.querySelector("output").textContent = query && !found.length ? `No row has “${input.value.trim()}”` :
      `Showing ${Math.min(most, found.length)} of ${thousands(found.length)}${partly ? ` with “${input.value.trim()}” in a name` : ""}`;
    more.hidden = found.length <= most;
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
  box.render = (printing) => render(printing ? Math.max(limit, PRINTED_ROWS) : limit);
  more.onclick = () => { limit *= 4; render(); };
  render();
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
  for (const data of document.querySelectorAll(".searchable > script")) {
    fillTable(data.parentElement, JSON.parse(data.textContent));
  }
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

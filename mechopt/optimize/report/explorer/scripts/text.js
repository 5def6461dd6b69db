// Numbers and names as people read them. Text enters the page as text nodes only, never as HTML.

function figures(number, digits = 4) {
  if (!Number.isFinite(number)) return Number.isNaN(number) ? "–" : number > 0 ? "∞" : "-∞";
  if (number === 0) return "0";
  const size = Math.abs(Number(number.toPrecision(digits)));
  if (size < 1e-4 || size >= 1e7) return Number(number.toPrecision(digits)).toExponential();
  return number.toFixed(Math.max(digits - 1 - Math.floor(Math.log10(size)), 0));
}

function shortest(number, digits = 6) {
  return figures(number, digits)
    .replace(/(\.\d*?)0*$/, "$1")
    .replace(/\.$/, "");
}

function cellText(column, row) {
  if (column.words) return column.words[column.values[row]];
  return column.whole ? shortest(column.values[row], 12) : figures(shownAt(column, row));
}

function withUnit(number, column) {
  const label = column.label ?? "";
  return number + (label === "" || label === "°" ? "" : "\u00a0") + label;
}

const heading = (column) => (column.label ? `${column.name} [${column.label}]` : column.name);
const abridged = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
const signOf = (relation) => (relation === "<=" ? "≤" : "≥");
const rowName = (row) => (row === prototype ? "prototype" : `trial ${numbers[row]}`);

function describe({ column, relation, value }) {
  const number = shortest(shown(column, value));
  return `${column.name}\u00a0${signOf(relation)}\u00a0${withUnit(number, column)}`;
}

function countText(count, exact = true) {
  if (exact) return count.toLocaleString("en-US");
  return `≈\u202f${Number(count.toPrecision(2)).toLocaleString("en-US")}`;
}

const byId = (id) => document.getElementById(id);

// `element("td.number", { title }, ...children)`
function element(kind, properties = {}, ...children) {
  const [tag, ...classes] = kind.split(".");
  const made = Object.assign(document.createElement(tag), properties);
  made.classList.add(...classes.filter(Boolean));
  made.append(...children.flat().filter((child) => child || child === 0));
  return made;
}

// A name that may wrap after its underscores.
function nameOf(column) {
  const pieces = column.name.split(/(?<=_)/).flatMap((piece) => [piece, element("wbr")]);
  const title = column.meaning ? `${column.name}: ${column.meaning}` : column.name;
  return element("span.name", { title }, pieces);
}

function labelOf(column) {
  const unit = column.label ? [" ", element("span.unit", {}, column.label)] : [];
  return [nameOf(column), ...unit];
}

// A line must not break between the dashes of a flag.
function showCommand(id, text) {
  const pieces = text.split(/(--limit)/);
  byId(id).replaceChildren(
    ...pieces.map((piece, at) => element(at % 2 ? "span.flag" : "span", {}, piece)),
  );
}

function tableRow(cells, kind = "td") {
  return element(
    "tr",
    {},
    cells.map((cell) => element(kind, {}, cell)),
  );
}

// Fills a menu with columns in groups, and returns a function that gives the one chosen.
function columnMenu(menu, admits = () => true) {
  const groups = { Criteria: criteria, Variables: variables, Constraints: constraints };
  groups["Other outputs"] = otherOutputs.map((column) => ({ column }));
  const listed = new Set();
  for (const [label, items] of Object.entries(groups)) {
    const fresh = columnsOf(items).filter((column) => admits(column) && !listed.has(column));
    fresh.forEach((column) => listed.add(column));
    const options = fresh.map((column) => new Option(heading(column), column.name));
    if (options.length) menu.append(element("optgroup", { label }, options));
  }
  return () => columns.get(menu.value);
}

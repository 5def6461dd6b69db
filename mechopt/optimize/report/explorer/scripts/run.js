// The run as the page holds it. A trial is known by its row; the prototype has the last one.

const data = JSON.parse(document.getElementById("data").textContent);

function unpack(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < letters.length; at++) bytes[at] = letters.charCodeAt(at);
  return new Float64Array(bytes.buffer);
}

const columns = new Map(
  data.columns.map((each) => [each.name, { ...each, values: unpack(each.values) }]),
);
const withColumn = (item) => ({ ...item, column: columns.get(item.name) });

const variables = data.variables.map(withColumn);
const constraints = data.constraints.map(withColumn);
const criteria = data.criteria.map((each) => ({
  ...withColumn(each),
  sign: each.goal === "min" ? 1 : -1,
  relation: each.goal === "min" ? "<=" : ">=",
}));
const objectives = criteria.filter((each) => !each.pseudo);
const columnsOf = (...groups) => [...new Set(groups.flat().map((each) => each.column))];

const bookkeeping = ["trial", "status", "reason", "shortfall"];
const mentioned = columnsOf(criteria, variables, constraints);
const otherOutputs = [...columns.values()].filter(
  (each) => !mentioned.includes(each) && !bookkeeping.includes(each.name),
);

const numbers = columns.get("trial").values;
// How many trials of the run each row stands for; 0 if it does not meet the constraints.
const weights = unpack(data.weights);
const allRows = Array.from(weights.keys());
const okRows = allRows.filter((row) => weights[row] > 0);
const prototype = data.hasPrototype ? weights.length : null;
// The prototype, if it works and so has numbers to compare with.
const rival = data.comparable ? prototype : null;

const present = (...rows) => rows.filter((row) => row !== null);
const total = (rows) => Math.round(rows.reduce((sum, row) => sum + weights[row], 0));
const cost = (criterion, row) => criterion.column.values[row] * criterion.sign;
const works = (row) => columns.get("shortfall").values[row] === 0;
const ascending = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

// Any start of this order is spread evenly over the run.
const golden = (Math.sqrt(5) - 1) / 2;
const evenOrder = [...allRows].sort(
  (a, b) => ((numbers[a] * golden) % 1) - ((numbers[b] * golden) % 1),
);

function shown(column, value) {
  return column.words ? value : value * column.toShown.factor + column.toShown.offset;
}

const shownAt = (column, row) => shown(column, column.values[row]);

// Where a number as people see it lies along a plot's axis, which may be logarithmic.
const along = (column, number) => (column.log ? Math.log10(number) : number);
const placeAt = (column, row) => along(column, shownAt(column, row));

// The finite values of these rows as people see them, least first.
function sortedValues(column, rows) {
  return Float64Array.from(rows, (row) => shownAt(column, row))
    .filter(Number.isFinite)
    .sort();
}

const quantile = (sorted, share) => sorted[Math.round(share * (sorted.length - 1))];

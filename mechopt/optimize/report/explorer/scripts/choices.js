// Designs to look at first: the shortlist or the nearest misses, by the rules of `mechopt select`.

const MOST_RIVALS = 3,
  MOST_MISSES = 5;
// A prototype copied from a trial, to six or seven digits, is that trial and not its rival.
const SAME = 5e-6;

// The percentage by which `row` is better than the prototype; NaN if there is none to take.
function gain(criterion, row) {
  const size = Math.abs(cost(criterion, rival));
  if (!(size > 0 && size < Infinity)) return NaN;
  return ((cost(criterion, rival) - cost(criterion, row)) / size) * 100;
}

function isPrototype(row) {
  return variables.every(({ column: { values }, bounds }) => {
    const size = bounds ? Math.min(Math.abs(values[rival]), 100 * (bounds[1] - bounds[0])) : 0;
    return Math.abs(values[row] - values[rival]) <= SAME * size;
  });
}

function beatsPrototype(row) {
  return (
    objectives.every((each) => cost(each, row) <= cost(each, rival)) &&
    objectives.some((each) => cost(each, row) < cost(each, rival)) &&
    !isPrototype(row)
  );
}

// The first of the items with the least score.
function leastBy(items, score) {
  return items.reduce((best, item) => (score(item) < score(best) ? item : best));
}

// The front from the best compromise down, with each criterion scaled to its spread there.
function byCompromise(front) {
  const scales = objectives.map((each) => {
    const costs = Float64Array.from(front, (row) => cost(each, row)).sort();
    return { best: costs[0], spread: costs.at(-1) - costs[0] || 1 };
  });
  const regretsOf = (row) =>
    objectives.map((each, at) => (cost(each, row) - scales[at].best) / scales[at].spread);
  const sum = (values) => values.reduce((a, b) => a + b, 0);
  const own = rival === null ? [] : regretsOf(rival);
  const ranked = front.map((row) => {
    const regrets = regretsOf(row);
    const distance = Math.sqrt(sum(regrets.map((each) => each * each)));
    const lead = Math.min(...own.map((each, at) => each - regrets[at]));
    return { row, distance, regret: sum(regrets), lead };
  });
  return ranked.sort((a, b) => a.distance - b.distance || a.regret - b.regret);
}

// A map from rows to the reasons why they are listed.
function shortlist(front) {
  const listed = new Map();
  if (!front.length) return listed;
  const list = ({ row }, reason) => listed.set(row, [...(listed.get(row) ?? []), reason]);
  const ranked = byCompromise(front);
  if (objectives.length > 1) list(ranked[0], "best compromise");
  for (const each of objectives) {
    const best = leastBy(ranked, ({ row }) => cost(each, row));
    list(best, `${each.goal === "min" ? "least" : "greatest"} ${each.name}`);
  }
  const rivals = rival === null ? [] : ranked.filter(({ row }) => beatsPrototype(row));
  const leading = [...rivals].sort((a, b) => b.lead - a.lead).slice(0, MOST_RIVALS);
  for (const each of new Set([...leading, ...rivals.filter(({ row }) => listed.has(row))])) {
    const where = each.lead > 0 ? "everything" : "some criteria, and equal in the rest";
    list(each, `better than the prototype in ${where}`);
  }
  return listed;
}

const breaches = (limits, row) => [...constraints, ...limits].filter((each) => !holds(each, row));

function whyNot(limits, row) {
  const reason = cellText(columns.get("reason"), row);
  return works(row) ? breaches(limits, row).map((each) => `misses ${describe(each)}`) : [reason];
}

// A miss is the sum of the excesses, each as a share of its limit. A limit of zero is measured
// against the size of the values.
function leastMissing(limits) {
  const sizeOf = ({ column, value }) =>
    Math.abs(value) ||
    quantile(Float64Array.from(okRows, (row) => Math.abs(column.values[row]) || 0).sort(), 0.5) ||
    1;
  const sizes = limits.map(sizeOf);
  const excess = (limit, at, row) => {
    const share = Math.abs(limit.column.values[row] - limit.value) / sizes[at];
    return holds(limit, row) ? 0 : Number.isFinite(share) ? share : 1e9;
  };
  return okRows
    .map((row) => [row, limits.reduce((sum, limit, at) => sum + excess(limit, at, row), 0)])
    .sort((a, b) => a[1] - b[1])
    .slice(0, MOST_MISSES)
    .map(([row]) => row);
}

function nearestMisses(limits) {
  const rows = okRows.length ? leastMissing(limits) : data.misses.map((n) => numbers.indexOf(n));
  return new Map(rows.map((row) => [row, whyNot(limits, row)]));
}

// The limits after the least loosening that admits `row`.
function loosened(limits, row) {
  return limits.flatMap((limit) => {
    if (holds(limit, row)) return [limit];
    const { column, relation } = limit;
    return Number.isFinite(column.values[row]) ? [limitAdmitting(column, relation, row)] : [];
  });
}

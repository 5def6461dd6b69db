// The funnel, the feasible set and the Pareto set under some limits, and which of them are exact.

const STANDINGS = ["rejected", "beyond", "feasible", "pareto"];
const [REJECTED, BEYOND, FEASIBLE, PARETO] = STANDINGS.keys();

const costTable = new Float64Array(weights.length * objectives.length);
objectives.forEach((each, at) => {
  // A cost that equals the next smaller one but for the last bits ties with it.
  const rising = [...okRows].sort((a, b) => ascending(cost(each, a), cost(each, b)));
  let last = NaN,
    tied = NaN;
  for (const row of rising) {
    const own = cost(each, row);
    if (!(own - last <= data.lastBits * Math.max(Math.abs(own), Math.abs(last)))) tied = own;
    costTable[row * objectives.length + at] = tied;
    last = own;
  }
});

// In this order, a trial can be dominated only by one before it.
const tiedCost = (row, at) => costTable[row * objectives.length + at];
const dominanceOrder = [...okRows].sort((a, b) =>
  objectives.reduce((order, _, at) => order || ascending(tiedCost(a, at), tiedCost(b, at)), 0),
);
const unbeaten = unpack(data.unbeaten);
// The trial that last dominated each one. After a small move of a limit, it mostly still does.
const lastWinner = new Int32Array(weights.length).fill(-1);

function dominates(one, other) {
  const count = objectives.length;
  let better = false;
  for (let at = 0; at < count; at++) {
    const mine = costTable[one * count + at],
      theirs = costTable[other * count + at];
    if (mine > theirs) return false;
    if (mine < theirs) better = true;
  }
  return better;
}

function paretoSet(feasible) {
  const isFeasible = new Uint8Array(weights.length);
  for (const row of feasible) isFeasible[row] = 1;
  const front = [];
  for (const row of dominanceOrder) {
    if (!isFeasible[row] || (lastWinner[row] >= 0 && isFeasible[lastWinner[row]])) continue;
    let at = unbeaten[row] ? -1 : front.length - 1;
    while (at >= 0 && !dominates(front[at], row)) at--;
    if (at < 0) front.push(row);
    else lastWinner[row] = front[at];
  }
  return front.sort(ascending);
}

function funnelSteps(limits) {
  const steps = limits.map((limit) => ({ limit, left: 0, beyond: 0, alone: 0 }));
  for (const row of okRows) {
    let breaches = 0,
      last = null;
    for (const step of steps) {
      if (!holds(step.limit, row)) {
        breaches++;
        last = step;
        step.beyond += weights[row];
      }
      if (!breaches) step.left += weights[row];
    }
    if (breaches === 1) last.alone += weights[row];
  }
  return steps;
}

// A family holds the front under its fixed limits and any on its free criteria. Further limits
// change nothing as long as that front meets them all.
function isInFamily(limits, { free, fixed }) {
  const isFree = (limit) => free.includes(limit.name) && criteria.some((c) => sameSide(c, limit));
  const rest = limits.filter((limit) => !isFree(limit));
  if (!atLeastAsTight(rest, fixed)) return false;
  if (atLeastAsTight(fixed, rest)) return true;
  const wider = [...limits.filter(isFree), ...fixed.map(withColumn)];
  const front = paretoSet(okRows.filter((row) => meetsAll(wider, row)));
  return front.every((row) => meetsAll(rest, row));
}

function exactness(limits) {
  const untouched = sameLimits(limits, data.limits);
  const allHeld =
    data.whole === "ok" || (data.whole === "feasible" && atLeastAsTight(limits, data.limits));
  return {
    untouched,
    allFeasibleHeld: allHeld,
    paretoExact:
      allHeld ||
      (untouched && data.whole !== "") ||
      data.families.some((family) => isInFamily(limits, family)),
  };
}

function selectTrials(limits) {
  const feasible = okRows.filter((row) => meetsAll(limits, row));
  const pareto = paretoSet(feasible);
  const standing = Uint8Array.from(weights, (weight) => (weight > 0 ? BEYOND : REJECTED));
  for (const row of feasible) standing[row] = FEASIBLE;
  for (const row of pareto) standing[row] = PARETO;
  const exact = exactness(limits);
  // Under the limits that the page was written with, the whole run has been counted.
  const counted = (limit) => ({
    limit,
    ...data.funnel.at(data.limits.findIndex((each) => sameSide(each, limit)) - limits.length),
  });
  const steps = exact.untouched ? limits.map(counted) : funnelSteps(limits);
  return { limits, feasible, pareto, standing, steps, ...exact };
}

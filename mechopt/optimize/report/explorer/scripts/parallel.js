// Parallel coordinates. The axes lie one below another, so that any number of long names fit.

const MOST_LINES = 200;

function setUpParallel() {
  const axes = columnsOf(objectives, criteria, variables);
  const node = byId("parallel");
  node.parentElement.style.setProperty("--axes", axes.length);
  addView(node, () => drawParallel(node, axes), { plot: true });
}

function drawParallel(node, axes) {
  const { feasible, listed } = state.selection;
  const behind = feasible.length ? someOf(FEASIBLE, MOST_LINES) : someOf(BEYOND, MOST_LINES);
  const front = [...new Set([...someOf(PARETO, MOST_LINES), ...listed.keys()])];
  const drawn = [...behind, ...front, ...present(prototype, state.chosen)];
  const ends = axes.map((column) => axisEnds(column, drawn));
  labelAxes(axes, ends); // first, since the plot takes the width that they leave
  const placeOf = (at, value) => {
    const [low, high, place] = [...ends[at], value].map((each) => along(axes[at], each));
    return high > low ? (place - low) / (high - low) : 0.5;
  };
  const lines = (rows, line, more = {}) => ({
    type: "scatter",
    mode: "lines",
    x: rows.flatMap((row) => [...axes.map((each, at) => placeOf(at, shownAt(each, row))), null]),
    y: rows.flatMap(() => [...axes.keys(), null]),
    customdata: rows.flatMap((row) => Array(axes.length + 1).fill(row)),
    meta: { names: [] },
    hoverinfo: "none",
    line: { simplify: false, ...line },
    ...more,
  });
  const faint = (name, opacity) => ({ color: translucent(colour(name), opacity), width: 1 });
  const bold = (name, dash) => ({ color: colour(name), width: 2.5, dash });
  const traces = [
    lines(behind, faint(feasible.length ? "feasible" : "beyond", 0.22)),
    lines(front, faint(feasible.length ? "pareto" : "muted", front.length > 80 ? 0.35 : 0.6)),
    lines(present(prototype), bold("ink", "dot")),
    lines(present(state.chosen), bold("chosen", "solid")),
    limitMarks(axes, placeOf),
  ];
  drawPlot(node, traces, {
    margin: { l: 0, r: 0, t: 0, b: 0 },
    xaxis: axis({ range: [-0.01, 1.01], visible: false }),
    yaxis: axis({
      range: [axes.length - 0.5, -0.5],
      tickvals: [...axes.keys()],
      gridcolor: colour("rule"),
      showticklabels: false,
      showline: false,
    }),
    annotations: axes.flatMap((column, at) => wordLabels(column, at, placeOf)),
  });
}

function translucent(hex, opacity) {
  const channels = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  return `rgba(${channels},${opacity})`;
}

// A variable's axis spans its range, and a criterion's the lines that are drawn.
function axisEnds(column, drawn) {
  if (column.words) return [0, column.words.length - 1];
  const bounds = variables.find((each) => each.column === column)?.bounds ?? [];
  const values = [...sortedValues(column, drawn), ...bounds.map((end) => shown(column, end))];
  return values.length ? [Math.min(...values), Math.max(...values)] : [NaN, NaN];
}

function limitMarks(axes, placeOf) {
  const limits = state.selection.limits.filter((limit) => axes.includes(limit.column));
  const places = limits.map((limit) => axes.indexOf(limit.column));
  return {
    type: "scatter",
    mode: "markers",
    x: limits.map((limit, at) => placeOf(places[at], shown(limit.column, limit.value))),
    y: places,
    hoverinfo: "skip",
    marker: { symbol: "line-ns-open", size: 14, color: colour("bad"), line: { width: 2 } },
  };
}

// The first and the last word stand beside the axis, like the ends of any other.
function wordLabels(column, at, placeOf) {
  const inner = column.words?.length <= 8 ? column.words.slice(1, -1) : [];
  return inner.map((word, place) => ({
    x: placeOf(at, place + 1),
    y: at,
    text: plain(abridged(word, 12)),
    showarrow: false,
    bgcolor: "rgba(255,255,255,0.85)",
  }));
}

function labelAxes(axes, ends) {
  const end = (column, value) => (column.words ? column.words[value] : shortest(value, 3));
  const goal = (column) => criteria.find((each) => each.column === column)?.goal;
  const left = axes.map((column, at) =>
    element(
      "div",
      {},
      element(
        "span.axis",
        {},
        labelOf(column),
        goal(column) && element("span.tag", {}, goal(column)),
      ),
      element("span.end", {}, end(column, ends[at][0])),
    ),
  );
  const right = axes.map((column, at) =>
    element("div", {}, element("span.end", {}, end(column, ends[at][1]))),
  );
  byId("parallel-left").replaceChildren(...left);
  byId("parallel-right").replaceChildren(...right);
}

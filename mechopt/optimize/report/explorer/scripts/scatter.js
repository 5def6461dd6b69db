// Any column against any other, and every pair of criteria in small.

// For each standing. While a slider is held they are fewer, so that the plot keeps up with it.
const MOST_POINTS = [400, 700, 1000, 1500],
  MOST_MOVING = [100, 300, 400, 500];
const MOST_PAIRED = 7;
const POINTS_IN_ALL_PAIRS = 4000;

function setUpScatter() {
  const menus = ["x", "y", "tint"].map((name) => byId(`scatter-${name}`));
  const [xOf, yOf] = menus.slice(0, 2).map((menu) => columnMenu(menu));
  const tintOf = columnMenu(menus[2], (column) => !column.words);
  // A criterion with few values, such as a motor's size, makes a better colour than an axis.
  const isCoarse = (column) => new Set(okRows.map((row) => column.values[row])).size <= 16;
  const plotted = columnsOf(data.counts.working ? objectives : variables);
  const [first, second, third] = plotted.sort((a, b) => isCoarse(a) - isCoarse(b));
  const fallback = mentioned.find((column) => column !== first) ?? first;
  const start = second ? [first, second, third] : [fallback, first, null];
  menus.forEach((menu, at) => (menu.value = start[at]?.name ?? ""));

  const node = byId("scatter");
  for (const control of [...menus, byId("scatter-all")]) control.onchange = () => refreshView(node);
  addView(node, () => drawScatter(node, xOf(), yOf(), tintOf()), { plot: true });
}

function scatterRange(column) {
  if (column.words) return [-0.5, column.words.length - 0.5];
  if (!byId("scatter-all").checked) return padded(frameOf(column), 0.1);
  const values = sortedValues(column, [...allRows, ...present(prototype)])
    .map((each) => along(column, each))
    .filter(Number.isFinite);
  return padded([values[0] ?? 0, values.at(-1) ?? 1], 0.04);
}

function drawScatter(node, x, y, tint) {
  const ranges = [x, y].map(scatterRange);
  const most = state.framed === state.selection ? MOST_POINTS : MOST_MOVING;
  const traces = cloud(x, y, state.selection.pareto.length > 400 ? 7 : 9, most, ranges);
  const front = traces[PARETO];
  const tinted = tint && front.customdata.length > 1;
  if (tinted) {
    Object.assign(front.marker, {
      color: front.customdata.map((row) => shownAt(tint, row)),
      colorscale: [
        [0, colour("pareto-low")],
        [0.6, colour("pareto")],
        [1, colour("pareto-high")],
      ],
      colorbar: { thickness: 9, outlinewidth: 0, x: 1, xpad: 8, ypad: 0, ...PLAIN_NUMBERS },
    });
  }
  const layout = {
    margin: { l: y.words ? 100 : 58, r: tinted ? 64 : 14, t: 8, b: 24, autoexpand: false },
    xaxis: axis({ range: [...ranges[0]], ...specialTicks(x, ranges[0]) }),
    yaxis: axis({ range: [...ranges[1]], ...specialTicks(y, ranges[1]) }),
    shapes: [...limitLines(x, "x"), ...limitLines(y, "y")],
    dragmode: "zoom",
    // The user's zoom lasts until the axes or their frame change.
    uirevision: JSON.stringify([x.name, y.name, ranges]),
  };
  drawPlot(node, traces, layout, { doubleClick: "reset" });
  const crowded = STANDINGS.some((_, at) => traces[at].customdata.length >= most[at]);
  byId("scatter-thinned").hidden = !crowded;
}

function showInScatter(x, y) {
  byId("scatter-x").value = x.name;
  byId("scatter-y").value = y.name;
  refreshView(byId("scatter"));
  scrollTo({ top: 0 });
}

// The lower half of a matrix, with the names at its left and below it.
function setUpPairs() {
  const paired = columnsOf(objectives).slice(0, MOST_PAIRED);
  if (paired.length < 3) return byId("pairs-card").remove();
  const grid = byId("pairs"),
    size = paired.length - 1;
  const each = POINTS_IN_ALL_PAIRS / ((size * (size + 1)) / 2);
  const most = [0.05, 0.15, 0.3, 0.5].map((share) => Math.min(Math.round(share * each), 300));
  const place = (node, row, column) => {
    node.style.gridArea = `${row + 1} / ${column + 2}`;
    grid.append(node);
  };
  grid.style.setProperty("--size", size);
  paired.slice(1).forEach((y, row) => {
    place(element("div.beside", {}, element("span", {}, labelOf(y))), row, -1);
    place(element("div.below", {}, labelOf(paired[row])), size, row);
    paired.slice(0, row + 1).forEach((x, column) => {
      const title = `${y.name} against ${x.name}: click to enlarge`;
      const node = element("div.pair", { title, onclick: () => showInScatter(x, y) });
      place(node, row, column);
      addView(node, () => drawPair(node, x, y, most, size > 3), { plot: true });
    });
  });
}

function drawPair(node, x, y, most, small) {
  const ranges = [x, y].map((column) => padded(frameOf(column), 0.08));
  const ticks = { nticks: 4, showticklabels: !small, mirror: true, showgrid: !small };
  const layout = {
    margin: small ? { l: 2, r: 2, t: 2, b: 2 } : { l: 42, r: 6, t: 4, b: 20 },
    xaxis: axis({ range: [...ranges[0]], ...ticks, ...specialTicks(x, ranges[0]) }),
    yaxis: axis({ range: [...ranges[1]], ...ticks, ...specialTicks(y, ranges[1]) }),
    shapes: [...limitLines(x, "x"), ...limitLines(y, "y")],
  };
  drawPlot(node, cloud(x, y, small ? 4.5 : 6, most, ranges), layout, { staticPlot: true });
}

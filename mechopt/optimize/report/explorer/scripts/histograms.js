// Where along each variable the trials lie. The Pareto set, being small, has a strip of its own.

const BINS = 20,
  MOST_STEPS = 32;

// The bins' middles and width along the plot's axis, and the place of a row on that axis.
function binsOf({ column, values, bounds, levels }) {
  if (column.words) {
    const middles = [...column.words.keys()];
    const ticks = { ...specialTicks(column), tickangle: -40, ticklabeloverflow: "allow" };
    return { middles, width: 1, place: (row) => column.values[row], ticks };
  }
  if (values.length) {
    const listed = [...values].sort(ascending),
      middles = [...listed.keys()];
    const ticktext = listed.map((value) => shortest(shown(column, value), 4));
    const place = (row) => leastBy(middles, (at) => Math.abs(listed[at] - column.values[row]));
    const labelled = (_, at) => at % Math.ceil(listed.length / 5) === 0;
    const ticks = { tickvals: middles.filter(labelled), ticktext: ticktext.filter(labelled) };
    return { middles, width: 1, place, ticks: { ...ticks, tickangle: 0 } };
  }
  // Imported trials may lie outside the range.
  const ends = [...bounds.map((end) => shown(column, end)), ...sortedValues(column, okRows)]
    .map((each) => along(column, each))
    .filter(Number.isFinite);
  const low = Math.min(ends[0], ends[2] ?? ends[0]),
    high = Math.max(ends[1], ends.at(-1));
  const step = levels > 1 ? (ends[1] - ends[0]) / (levels - 1) : 0;
  // A bin holds a whole number of steps.
  const width = step * Math.ceil(levels / MOST_STEPS) || (high - low) / BINS || 1;
  const count = Math.max(Math.ceil((high - low + step) / width - 1e-9), 1);
  const middles = Array.from({ length: count }, (_, at) => low - step / 2 + (at + 0.5) * width);
  return {
    middles,
    width,
    place: (row) => placeAt(column, row),
    ticks: { nticks: 5, tickangle: 0, ...specialTicks(column, [low, high], 2.5) },
  };
}

function setUpHistograms() {
  for (const variable of variables) {
    const node = element(variable.column.words ? "div.histogram.words" : "div.histogram");
    const bins = binsOf(variable);
    const { middles, width, place } = bins;
    const binOf = Int32Array.from(allRows, (row) =>
      Math.max(Math.min(Math.round((place(row) - middles[0]) / width), middles.length - 1), 0),
    );
    const caption = element("figcaption", {}, labelOf(variable.column));
    byId("histograms").append(element("figure", {}, caption, node));
    addView(node, () => drawHistogram(node, bins, binOf), { plot: true });
  }
}

function drawHistogram(node, { middles, width, place, ticks }, binOf) {
  const bars = (rows, name, yaxis, weight = (row) => weights[row]) => {
    const y = middles.map(() => 0);
    for (const row of rows) y[binOf[row]] += weight(row);
    const marker = { color: colour(name) };
    return { type: "bar", x: middles, y, width: width * 0.88, yaxis, marker };
  };
  const { feasible, pareto } = state.selection;
  const traces = [
    bars(okRows, "beyond", "y"),
    bars(feasible, "feasible", "y"),
    bars(pareto, "pareto", "y2", () => 1),
  ];
  const marks = [
    [state.chosen, "chosen", "solid"],
    [prototype, "ink", "dot"],
  ]
    .filter(([row]) => row !== null && Number.isFinite(place(row)))
    .map(([row, name, dash]) => ({
      type: "line",
      x0: place(row),
      x1: place(row),
      yref: "paper",
      y0: 0,
      y1: 1,
      line: { color: colour(name), width: 1.8, dash },
    }));
  const counts = (domain, { y }) => {
    const most = Math.max(Math.round(Math.max(...y)), 1);
    const top = { tickvals: [most], tickformat: most < 1000 ? "d" : ".2~s" };
    return axis({ domain, range: [0, most * 1.05], showline: false, ...top });
  };
  const reach = [middles[0] - width / 2, middles.at(-1) + width / 2, ...marks.map(({ x0 }) => x0)];
  const range = padded([Math.min(...reach), Math.max(...reach)], 0.01);
  const layout = {
    margin: { r: 12, t: 6, ...(ticks.tickangle ? { l: 52, b: 70 } : { l: 30, b: 20 }) },
    barmode: "overlay",
    xaxis: axis({ anchor: "y2", range, showgrid: false, ...ticks }),
    yaxis: counts([0.42, 1], traces[0]),
    yaxis2: counts([0, 0.34], traces[2]),
    shapes: marks,
  };
  drawPlot(node, traces, layout, { staticPlot: true });
}

// What all plots share. They are SVG, since printers and remote desktops may have no WebGL.
// Names stand in the page around a plot, where they wrap and Plotly cannot take them for markup.

const pageStyle = getComputedStyle(document.body);
const colour = (name) => pageStyle.getPropertyValue(`--${name}`).trim();
const PLAIN_NUMBERS = { exponentformat: "e", minexponent: 6 };

const plain = (text) => text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function axis(options = {}) {
  return {
    type: "linear",
    gridcolor: colour("grid"),
    linecolor: colour("rule"),
    showline: true,
    zeroline: false,
    ...PLAIN_NUMBERS,
    ...options,
  };
}

// For an axis of words or of decades, over the `range` of its places.
function specialTicks(column, [low, high] = [0, 0], most = 6) {
  if (column.log) {
    const decades = Array.from({ length: Math.ceil(high - low) + 2 }, (_, at) => Math.floor(low) + at);
    const marks = decades
      .filter((decade) => decade % Math.ceil((high - low) / most) === 0)
      .flatMap((decade) => (high - low < 2 ? [1, 2, 5] : [1]).map((each) => each * 10 ** decade));
    return { tickvals: marks.map(Math.log10), ticktext: marks.map((each) => shortest(each, 3)) };
  }
  const words = (column.words ?? []).slice(0, 30);
  const ticktext = words.map((word) => plain(abridged(word, 14)));
  return column.words ? { tickvals: [...words.keys()], ticktext } : {};
}

function drawPlot(node, traces, layout, options = {}) {
  const fresh = !node.data;
  const common = {
    width: node.clientWidth,
    height: node.clientHeight,
    font: { family: pageStyle.fontFamily, size: 11, color: colour("muted") },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    showlegend: false,
    hovermode: "closest",
    dragmode: false,
  };
  const config = { displayModeBar: false, typesetMath: false, showTips: false, ...options };
  Plotly.react(node, traces, { ...common, ...layout }, config);
  if (fresh && !options.staticPlot) linkToDesigns(node);
}

function linkToDesigns(node) {
  const tip = byId("tip");
  node.on("plotly_click", ({ points }) => pick(points[0].customdata));
  node.on("plotly_unhover", () => (tip.hidden = true));
  node.addEventListener("mouseleave", () => (tip.hidden = true));
  node.on("plotly_hover", ({ points, event }) => {
    const row = points[0].customdata;
    const lines = [...new Set([...points[0].data.meta.names, ...objectives.map((c) => c.name)])]
      .map((name) => columns.get(name))
      .map((column) => tableRow([column.name, withUnit(cellText(column, row), column)]));
    tip.replaceChildren(element("b", {}, rowName(row)), element("table", {}, lines.slice(0, 8)));
    tip.hidden = false;
    tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8)}px`;
    tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 8)}px`;
  });
}

// Up to `most` rows with this standing, evenly spread, and mostly the same from move to move.
function someOf(standing, most, admits = () => true) {
  const rows = [];
  for (const row of evenOrder) {
    if (rows.length === most) break;
    if (state.selection.standing[row] === standing && admits(row)) rows.push(row);
  }
  return rows;
}

// From where to where a column is worth seeing: the Pareto set or the nearest misses, the
// prototype, the chosen design, and the feasible set but for its outliers.
function frameOf(column) {
  const { feasible, pareto, listed } = state.framed;
  const compared = present(prototype, state.chosen);
  const musts = sortedValues(column, [...pareto, ...listed.keys(), ...compared]);
  const crowd = feasible.length >= 20 ? feasible : okRows.length ? okRows : allRows;
  const usual = sortedValues(column, crowd);
  const [lower, upper] = [quantile(usual, 0.25), quantile(usual, 0.75)];
  const reach = upper > lower ? 1.5 * (upper - lower) : Infinity;
  const ends = [Math.max(usual[0], lower - reach), Math.min(usual.at(-1), upper + reach)];
  const marks = [...ends, musts[0], musts.at(-1)]
    .map((each) => along(column, each))
    .filter(Number.isFinite);
  return marks.length ? [Math.min(...marks), Math.max(...marks)] : [0, 1];
}

function padded([low, high], share) {
  const margin = (high - low || Math.abs(low) || 1) * share;
  return [low - margin, high + margin];
}

function points(x, y, rows, marker) {
  return {
    type: "scatter",
    mode: "markers",
    x: rows.map((row) => placeAt(x, row)),
    y: rows.map((row) => placeAt(y, row)),
    customdata: rows,
    meta: { names: [x.name, y.name] },
    hoverinfo: "none",
    marker,
  };
}

function markers(size) {
  const outline = (color, width) => ({ color, width });
  const ring = (color, width) => ({
    size: size + 11,
    color,
    symbol: "circle-open",
    line: { width },
  });
  return {
    rejected: { size: size * 0.5, symbol: "x-thin", line: outline(colour("rejected"), 1) },
    beyond: { size: size * 0.55, color: colour("beyond") },
    feasible: { size: size * 0.65, color: colour("feasible") },
    pareto: { size, color: colour("pareto"), line: outline("white", size / 12) },
    prototype: {
      size: size + 10,
      color: colour("prototype"),
      symbol: "star",
      line: outline(colour("ink"), 1),
    },
    halo: ring("white", 6),
    chosen: ring(colour("chosen"), 2.5),
  };
}

// A trace for each standing, with at most `most[standing]` trials, then the two designs compared.
function cloud(x, y, size, most, ranges) {
  const marker = markers(size);
  const inside = (value, [low, high]) => value >= low && value <= high;
  const seen = (row) => inside(placeAt(x, row), ranges[0]) && inside(placeAt(y, row), ranges[1]);
  const listed = [...state.selection.listed.keys()];
  const traces = STANDINGS.map((name, standing) => {
    const always = listed.filter((row) => state.selection.standing[row] === standing);
    const rows = new Set([...someOf(standing, most[standing], seen), ...always]);
    return points(x, y, [...rows], marker[name]);
  });
  const ring = (kind) => ({ ...points(x, y, present(state.chosen), kind), hoverinfo: "skip" });
  const star = points(x, y, present(prototype), marker.prototype);
  return [...traces, ring(marker.halo), star, ring(marker.chosen)];
}

// A dashed line for each limit on `column`, which lies along the axis "x" or "y".
function limitLines(column, side) {
  const across = side === "x" ? "y" : "x";
  return state.selection.limits
    .filter((limit) => limit.column === column)
    .map((limit) => ({
      type: "line",
      [`${side}0`]: along(column, shown(column, limit.value)),
      [`${side}1`]: along(column, shown(column, limit.value)),
      [`${across}ref`]: "paper",
      [`${across}0`]: 0,
      [`${across}1`]: 1,
      line: { color: colour("bad"), width: 1.2, dash: "dash" },
    }));
}

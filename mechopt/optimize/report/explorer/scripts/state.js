// What the user has set, and keeping every view in step with it.

// `selection` is the outcome of the limits. `framed` lags behind it while a slider is held, so that
// axes stand still. `picked` is the row that was clicked, and `chosen` the one on show.
const state = { selection: null, framed: null, picked: null, chosen: null };

// Views that are off the screen wait for this long a pause.
const PAUSE_MS = 200;

const views = [];
let timer = null;

// Text is drawn at once. Plots take turns, so that a slider never waits for them all.
function addView(node, draw, { plot = false, marksChoice = true } = {}) {
  views.push({ node, draw, plot, marksChoice, stale: true });
}

function setLimits(limits, { dragging = false } = {}) {
  const selection = selectTrials(inOrder(limits));
  selection.listed = selection.pareto.length ? shortlist(selection.pareto) : nearestMisses(selection.limits);
  state.selection = selection;
  if (!dragging) state.framed = selection;
  refresh(views);
}

function pick(row) {
  state.picked = row;
  refresh(views.filter((view) => view.marksChoice));
}

function refresh(some) {
  state.chosen = state.picked ?? state.selection.listed.keys().next().value ?? prototype;
  for (const view of some) {
    if (view.plot) view.stale = true;
    else view.draw();
  }
  document.body.ariaBusy = "true";
  drawLater(0);
}

const refreshView = (node) => refresh(views.filter((view) => view.node === node));

function drawLater(delay) {
  clearTimeout(timer);
  timer = setTimeout(() => drawNext(delay > 0), delay);
}

function isOnScreen({ node }) {
  const { top, bottom } = node.getBoundingClientRect();
  return bottom > 0 && top < innerHeight;
}

function drawNext(paused) {
  const stale = views.filter((view) => view.plot && view.stale);
  const next = stale.find(isOnScreen) ?? (paused ? stale[0] : null);
  if (next) {
    next.stale = false;
    next.draw();
    drawLater(paused ? 1 : 0);
  } else if (stale.length) {
    drawLater(PAUSE_MS);
  } else {
    document.body.ariaBusy = "false";
  }
}

// Plots have a fixed size in pixels, so they are drawn anew for the width of the paper. A table
// cannot scroll there, so it shrinks.
function layOutFor(paper) {
  document.documentElement.classList.toggle("paper", paper);
  for (const view of views) view.draw();
  for (const box of document.querySelectorAll(".scroll")) {
    box.firstChild.style.zoom = "";
    if (paper && box.clientWidth) box.firstChild.style.zoom = box.clientWidth / box.scrollWidth;
  }
}

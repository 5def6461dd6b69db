// The chosen design beside the prototype.

function gainText(criterion, row) {
  const percent = gain(criterion, row);
  const lead = (cost(criterion, rival) - cost(criterion, row)) * criterion.column.toShown.factor;
  // There is no percentage of zero.
  const size = Number.isNaN(percent)
    ? withUnit(figures(Math.abs(lead), 3), criterion.column)
    : `${Math.abs(percent).toFixed(Math.abs(percent) < 100 ? 1 : 0)}%`;
  if (!lead || size === "0.0%") return element("span.gain", {}, Number.isNaN(lead) ? "–" : "0.0%");
  return element(`span.gain.${lead > 0 ? "good" : "bad"}`, {}, (lead > 0 ? "+" : "−") + size);
}

function verdictOf(row) {
  const missed = whyNot(state.selection.limits, row);
  const standing = state.selection.standing[row];
  if (cellText(columns.get("status"), row) === "failed") return ["rejected", "failed", missed];
  if (!works(row)) return ["rejected", "does not work", missed];
  if (!meetsAll(constraints, row)) return ["rejected", "breaks a constraint", missed];
  if (missed.length) return ["beyond", "beyond a limit", missed];
  if (standing === PARETO) return ["pareto", "Pareto design", state.selection.listed.get(row) ?? []];
  return ["feasible", "feasible", row === prototype ? [] : ["another feasible trial dominates it"]];
}

function comparison(row, title, some) {
  const compared = prototype !== null && row !== prototype;
  const withGains = compared && rival !== null;
  const value = (column, at) => {
    const broken = works(at) && breaches(state.selection.limits, at).find((b) => b.column === column);
    const properties = broken ? { title: `misses ${describe(broken)}` } : {};
    const kind = broken ? "span.bad" : column.words ? "span.word" : "span";
    return element(kind, properties, cellText(column, at));
  };
  const lines = some.map((column) => {
    const criterion = criteria.find((each) => each.column === column);
    const cells = [labelOf(column), value(column, row)];
    if (compared) cells.push(value(column, prototype));
    if (withGains) cells.push(criterion ? gainText(criterion, row) : "");
    return tableRow(cells);
  });
  const heads = ["design", ...(compared ? ["prototype"] : []), ...(withGains ? ["gain"] : [])];
  const head = tableRow([title, ...heads.map((each) => (title === "Criteria" ? each : ""))], "th");
  return lines.length ? [head, ...lines] : [];
}

function drawDesign() {
  const row = state.chosen;
  byId("design").hidden = row === null;
  if (row === null) return;
  const [kind, verdict, reasons] = verdictOf(row);
  byId("design-name").textContent = rowName(row);
  byId("design-verdict").replaceChildren(element(`span.key.${kind}`, {}, verdict));
  byId("design-why").textContent = reasons.join("; ");
  for (const panel of document.querySelectorAll(".verified")) {
    panel.hidden = Number(panel.dataset.trial) !== numbers[row];
  }
  const groups = {
    Criteria: objectives,
    Variables: variables,
    "Pseudo-criteria": criteria,
    Constraints: constraints,
    Limited: state.selection.limits,
  };
  const seen = new Set();
  const lines = Object.entries(groups).flatMap(([title, items]) => {
    const fresh = columnsOf(items).filter((column) => !seen.has(column));
    fresh.forEach((column) => seen.add(column));
    return comparison(row, title, fresh);
  });
  const others = byId("design-others").checked ? otherOutputs.filter((c) => !seen.has(c)) : [];
  byId("design-table").replaceChildren(...lines, ...comparison(row, "Other outputs", others));
  showCommand("sheet-command", commandLine("sheet", state.selection.limits, numbers[row]));
}

function setUpDesign() {
  const box = byId("find");
  box.oninput = () => box.setCustomValidity("");
  box.form.onsubmit = (event) => {
    event.preventDefault();
    const row = box.value.trim() ? numbers.indexOf(Number(box.value)) : -1;
    if (row >= 0) return pick(row);
    box.setCustomValidity("This page holds no trial with that number.");
    box.reportValidity();
  };
  byId("design-others").onchange = drawDesign;
  byId("design-others").parentElement.hidden = !otherOutputs.length;
  addView(byId("design"), drawDesign);
}

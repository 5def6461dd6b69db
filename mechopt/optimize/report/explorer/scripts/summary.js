// The counts, the funnel, the `select` command, and what is or is not exact.

function setUpSummary() {
  addView(byId("funnel"), drawSummary, { marksChoice: false });
  for (const button of document.querySelectorAll("button.copy")) {
    button.onclick = () => copy(button.previousElementSibling, button);
  }
}

// A page opened from an e-mail may have no clipboard. Then the text is at least selected.
async function copy(source, button) {
  getSelection().selectAllChildren(source);
  const writing = navigator.clipboard?.writeText(source.textContent);
  const done = await writing?.then(
    () => true,
    () => false,
  );
  button.textContent = done ? "Copied" : "Ctrl+C";
  setTimeout(() => (button.textContent = "Copy"), 1500);
}

function drawSummary() {
  const { limits, feasible, pareto, untouched, allFeasibleHeld, paretoExact } = state.selection;
  const counts = untouched ? data.counts : { feasible: total(feasible), pareto: pareto.length };
  const feasibleText = countText(counts.feasible, untouched || allFeasibleHeld || !limits.length);
  const paretoText = countText(counts.pareto) + (untouched || paretoExact ? "" : "?");
  byId("feasible-count").textContent = feasibleText;
  byId("pareto-count").textContent = paretoText;
  showCommand("select-command", commandLine("select", limits));
  drawFunnel(feasibleText, counts.pareto, paretoText);
  drawAccuracy();
  drawDeadEnd();
}

function drawFunnel(feasibleText, paretoCount, paretoText) {
  const { steps, untouched } = state.selection;
  const text = (count) => countText(Math.round(count), untouched || data.whole === "ok");
  const line = (name, count, kind, ...cells) => {
    const bar = element(`div.bar.${kind}`);
    bar.style.width = `${(100 * count) / (data.counts.trials || 1)}%`;
    return tableRow([name, bar, ...cells]);
  };
  const firm = data.funnel.filter((step) => step.beyond === null);
  const kindOf = (isLast) => (isLast ? "feasible" : "beyond");
  byId("funnel").replaceChildren(
    ...firm.map(({ step, left }, at) =>
      line(step, left, kindOf(!steps.length && at === firm.length - 1), countText(left), "", ""),
    ),
    ...steps.map(({ limit, left, beyond, alone }, at) => {
      const isLast = at === steps.length - 1;
      const cells = [isLast ? feasibleText : text(left), text(beyond), text(alone)];
      return line(describe(limit), left, kindOf(isLast), ...cells);
    }),
    line("Pareto set", paretoCount, "pareto", paretoText, "", ""),
  );
}

function drawAccuracy() {
  const node = byId("accuracy");
  if (!node) return;
  const { pareto, untouched, allFeasibleHeld, paretoExact } = state.selection;
  let text = "Under these limits the Pareto set is exact";
  if (untouched && !paretoExact) {
    text =
      "The counts are exact, but the Pareto set is too large for the page. Its place is taken by " +
      `the ${countText(pareto.length)} designs that no other on the page dominates.`;
  } else if (!paretoExact) {
    text =
      "Under these limits the Pareto set may not be exact: a trial that was left out may belong " +
      "to it, or beat one that is shown. Counts with ≈ are estimates. The select command is exact.";
  } else if (untouched) {
    text += ", and so are the counts.";
  } else {
    text += `${allFeasibleHeld ? ", and so is the feasible set" : ""}. Counts with ≈ are estimates.`;
  }
  node.textContent = text;
  node.parentElement.classList.toggle("warning", !paretoExact);
}

// Where the limits leave nothing, offers the least loosening that admits a design.
function drawDeadEnd() {
  const { limits, feasible, listed } = state.selection;
  const node = byId("dead-end");
  node.hidden = feasible.length > 0 || !okRows.length;
  if (node.hidden) return;
  const [row] = listed.keys();
  const after = loosened(limits, row);
  const changes = breaches(limits, row).map((old) => {
    const now = after.find((each) => sameSide(each, old));
    return now ? describe(now) : `no limit on ${old.name}`;
  });
  const where = state.selection.paretoExact ? "No trial" : "No trial on this page";
  node.replaceChildren(
    element(
      "span",
      {},
      element("b", {}, `${where} meets every limit. `),
      `The least loosening, ${changes.join(" and ")}, admits ${rowName(row)}.`,
    ),
    element("button", { onclick: () => setLimits(after) }, "Loosen"),
  );
}

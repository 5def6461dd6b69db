// The Pareto set or the feasible set as CSV, in the columns and units of pareto.csv.

// Behind an apostrophe, a spreadsheet does not take text for a formula.
function csvText(text) {
  const guarded = /^'*(?:[\s\x1c-\x1f\x85]*[-=+@]|[\t\r])/.test(text) ? `'${text}` : text;
  return /[",\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

function csvCell({ words, values }, row) {
  if (words) return csvText(words[values[row]]);
  return Number.isNaN(values[row]) ? "" : String(values[row]).replace("Infinity", "inf");
}

function download(set, isWhole) {
  const all = [...columns.values()];
  const lines = [
    all.map((column) => csvText(column.name)),
    ...state.selection[set].map((row) => all.map((column) => csvCell(column, row))),
  ];
  // The mark at the start tells Excel that this is UTF-8.
  const file = new Blob(["\ufeff", ...lines.map((cells) => `${cells}\n`)], { type: "text/csv" });
  const href = URL.createObjectURL(file);
  element("a", { href, download: `${data.name}-${set}${isWhole ? "" : "-sample"}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function setUpDownloads() {
  for (const [set, whole] of [
    ["pareto", "paretoExact"],
    ["feasible", "allFeasibleHeld"],
  ]) {
    const button = byId(`download-${set}`),
      label = button.textContent;
    button.onclick = () => download(set, state.selection[whole]);
    const draw = () => {
      button.disabled = !state.selection[set].length;
      button.textContent = label + (state.selection[whole] ? "" : " (sample)");
    };
    addView(button, draw, { marksChoice: false });
  }
}

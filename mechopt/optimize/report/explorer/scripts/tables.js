// The shortlist, the table of designs and the test tables. The prototype heads each of them.

const FIRST_ROWS = 10,
  MOST_ROWS = 1000;

function designRow(row, cells) {
  const line = tableRow(cells);
  line.className = row === prototype ? "prototype" : "";
  line.classList.toggle("chosen", row === state.chosen);
  line.tabIndex = 0;
  line.onclick = () => pick(row);
  line.onkeydown = (event) => event.key === "Enter" && pick(row);
  return line;
}

function trialCell(row) {
  if (row === prototype) return element("span.key.prototype", {}, "prototype");
  return element(`span.key.${STANDINGS[state.selection.standing[row]]}`, {}, String(numbers[row]));
}

// A field of a table has a `title`, a row's `cell`, and the `key` that it sorts by.
const trialField = { title: () => "trial", cell: trialCell, key: (row) => numbers[row] };

function columnField(column) {
  const sign = criteria.find((each) => each.column === column)?.sign ?? 1;
  return {
    title: () => labelOf(column),
    cell: (row) => cellText(column, row),
    key: (row) => column.values[row] * sign,
    falling: sign < 0,
  };
}

// Sorts by the heading that is clicked: best first, and then the other way.
class SortableTable {
  constructor(node, fields, sortedBy, rowsOf) {
    Object.assign(this, { node, fields, sortedBy, rowsOf, direction: 1, length: FIRST_ROWS });
    addView(node, () => this.draw(), { plot: true });
  }

  sortBy(field) {
    this.direction = field === this.sortedBy ? -this.direction : 1;
    this.sortedBy = field;
    this.draw();
    this.node.querySelector("[aria-sort] button").focus();
  }

  // Sorted anew only when the rows or the order have changed. Missing numbers come last.
  sorted() {
    const wanted = [this.rowsOf(), this.sortedBy, this.direction];
    if (!wanted.every((each, at) => each === this.made?.[at])) {
      const { key } = this.sortedBy;
      this.made = wanted;
      this.rows = [...wanted[0]].sort(
        (a, b) =>
          Number.isNaN(key(a)) - Number.isNaN(key(b)) || this.direction * ascending(key(a), key(b)),
      );
    }
    return this.rows;
  }

  head(field) {
    const title = element("span", {}, field.title());
    const button = element("button", { onclick: () => this.sortBy(field) }, title);
    const rising = this.direction > 0 !== Boolean(field.falling);
    const ariaSort = field === this.sortedBy ? (rising ? "ascending" : "descending") : null;
    return element("th", { ariaSort }, button);
  }

  draw() {
    const rows = this.sorted();
    const lines = [...present(rival), ...rows.slice(0, this.length)].map((row) =>
      designRow(
        row,
        this.fields.map((field) => field.cell(row)),
      ),
    );
    const head = element(
      "thead",
      {},
      element(
        "tr",
        {},
        this.fields.map((f) => this.head(f)),
      ),
    );
    const resize = (text, length) => {
      const onclick = () => {
        this.length = length;
        this.draw();
      };
      return element("button.link", { onclick }, text);
    };
    const more = Math.min(this.length * 5, MOST_ROWS);
    const footer = element(
      "p.note",
      {},
      `${Math.min(this.length, rows.length)} of ${countText(rows.length)}`,
      data.whole === "ok" ? " " : " on this page ",
      this.length < Math.min(rows.length, MOST_ROWS) && resize("more", more),
      this.length > FIRST_ROWS && resize("fewer", FIRST_ROWS),
    );
    const table = element("table.designs", {}, head, element("tbody", {}, lines));
    const scrolled = this.node.firstChild?.scrollLeft ?? 0;
    this.node.replaceChildren(element("div.scroll", {}, table), footer);
    this.node.firstChild.scrollLeft = scrolled;
  }
}

function testTable(criterion) {
  const ranked = [...okRows].sort((a, b) => ascending(cost(criterion, a), cost(criterion, b)));
  const places = new Float64Array(weights.length);
  let ahead = 0;
  for (const row of ranked) {
    places[row] = ahead + 1;
    ahead += weights[row];
  }
  const place = {
    title: () => "place",
    key: (row) => places[row],
    cell: (row) => {
      if (row === prototype) return countText(data.prototypePlaces[criterion.name]);
      const exact = data.whole === "ok" || places[row] <= data.tableHead;
      return countText(Math.round(places[row]), exact);
    },
  };
  const value = {
    ...columnField(criterion.column),
    title: () => criterion.column.label || "value",
  };
  const node = element("div");
  const goal = element("span.tag", {}, criterion.goal + (criterion.pseudo ? ", pseudo" : ""));
  const caption = element("figcaption", {}, nameOf(criterion.column), " ", goal);
  byId("test-tables").append(element("figure", {}, caption, node));
  new SortableTable(node, [place, trialField, value], place, () => okRows);
}

function drawShortlist() {
  const { listed, feasible } = state.selection;
  byId("shortlist-card").hidden = !listed.size;
  byId("shortlist-title").textContent = feasible.length ? "Shortlist" : "Nearest misses";
  const better = rival === null ? [] : feasible.filter(beatsPrototype);
  const count = countText(total(better), state.selection.allFeasibleHeld);
  byId("shortlist-note").textContent =
    rival === null || !feasible.length
      ? ""
      : `Gains are over the prototype. Feasible trials that beat it with no loss: ${count}.`;
  const values = (row) =>
    objectives.map((each) => [
      cellText(each.column, row),
      rival !== null && row !== rival && gainText(each, row),
    ]);
  const line = (row, why) => designRow(row, [trialCell(row), why, ...values(row)]);
  const heads = ["trial", "why listed", ...columnsOf(objectives).map(labelOf)];
  const own = present(rival).map((row) => line(row, whyNot(state.selection.limits, row).join("; ")));
  const lines = [...listed].map(([row, reasons]) => line(row, reasons.join("; ")));
  byId("shortlist").replaceChildren(
    element("thead", {}, tableRow(heads, "th")),
    element("tbody", {}, own, lines),
  );
}

function setUpTables() {
  addView(byId("shortlist"), drawShortlist);
  if (!okRows.length) return;
  criteria.forEach(testTable);
  const menu = byId("designs-set"),
    node = byId("designs");
  const fields = [trialField, ...columnsOf(objectives, variables, criteria).map(columnField)];
  new SortableTable(node, fields, fields[1], () => state.selection[menu.value] ?? okRows);
  menu.onchange = () => refreshView(node);
}

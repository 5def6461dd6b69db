// The controls of the limits: one for each criterion, and any that the user adds.

const SLIDER_BARS = 40;
const controls = [];

// The slider spans the trials from the best on, without the long tail of bad ones.
function sliderScale(column, relation) {
  const values = sortedValues(column, okRows.length ? okRows : allRows);
  const [lower, upper] = [quantile(values, 0.25), quantile(values, 0.75)];
  const reach = upper > lower ? 2 * (upper - lower) : Infinity;
  const ends =
    relation === "<="
      ? [values[0], Math.min(values.at(-1), upper + reach)]
      : [Math.max(values[0], lower - reach), values.at(-1)];
  const own = data.limits.filter((each) => each.name === column.name);
  const marks = [
    ...ends,
    ...own.map((each) => shown(column, each.value)),
    ...sortedValues(column, [...state.selection.pareto, ...present(prototype)]),
  ]
    .filter(Number.isFinite)
    .sort(ascending);
  const [low, high] = padded([marks[0] ?? 0, marks.at(-1) ?? 1], 0.005);
  const fine = 10 ** Math.floor(Math.log10((high - low) / 100));
  const step = column.whole ? Math.max(fine, 1) : fine;
  const first = Math.floor(low / step);
  return { first, step, steps: Math.ceil(high / step) - first };
}

// A number with a point or a comma, or NaN. "1,500" could be either of two.
function typedNumber(text) {
  const bare = text.trim().replace("−", "-");
  const isNumber = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i.test(bare);
  const isAmbiguous = /^[-+]?[1-9]\d{0,2},\d{3}$/.test(bare);
  return isNumber && !isAmbiguous ? Number(bare.replace(",", ".")) : NaN;
}

class Control {
  constructor(column, relation) {
    Object.assign(this, { name: column.name, column, relation }, sliderScale(column, relation));
    const disabled = !canBeLimited(column);
    const side = `${column.name} ${signOf(relation)}`;
    const input = (properties) => element("input", { disabled, ...properties });
    this.toggle = input({ type: "checkbox", ariaLabel: `apply ${side}` });
    this.box = input({ inputMode: "decimal", placeholder: "none", ariaLabel: side });
    this.slider = input({ type: "range", max: this.steps, ariaLabel: `slide ${side}` });
    this.remark = element("p.remark", { role: "alert" });
    this.bars = Array.from({ length: SLIDER_BARS }, () => element("i"));
    this.node = this.layOut();
    if (disabled) this.node.title = "mechopt select cannot limit a name that starts or ends with a space";
    // What the tick brings back.
    this.last = this.at(relation === "<=" ? this.steps : 0);
    this.toggle.onchange = () => this.set(this.toggle.checked ? this.last : null);
    this.box.onchange = () => this.read();
    this.slider.oninput = () => this.set(this.at(this.slider.valueAsNumber), { dragging: true });
    // A slider that is let go where it began reports no change.
    this.slider.onchange = this.slider.onpointerup = () => {
      if (state.framed !== state.selection) setLimits(state.selection.limits);
    };
  }

  layOut() {
    const { column } = this;
    const pseudo = criteria.some((each) => each.pseudo && sameSide(each, this));
    const tag = pseudo && element("span.tag", { title: "takes no part in dominance" }, "pseudo");
    const own = prototype === null ? NaN : this.share(shownAt(column, prototype));
    const star = Number.isFinite(own) && element("span.star", { title: "the prototype" }, "★");
    if (star) star.style.left = `${100 * own}%`;
    this.fillBars();
    return element(
      "div.limit",
      {},
      element("label", {}, this.toggle, element("span", {}, nameOf(column), " ", tag)),
      element("div.track", {}, element("div.bars", {}, this.bars, star), this.slider),
      element(
        "div.value",
        {},
        signOf(this.relation),
        this.box,
        element("span.unit", {}, column.label),
      ),
      this.remark,
    );
  }

  fillBars() {
    const counts = this.bars.map(() => 0);
    for (const row of okRows) {
      const bar = Math.floor(this.share(shownAt(this.column, row)) * SLIDER_BARS);
      if (bar >= 0 && bar < SLIDER_BARS) counts[bar] += weights[row];
    }
    const most = Math.max(...counts, 1);
    this.bars.forEach((bar, at) => (bar.style.height = `${Math.ceil((100 * counts[at]) / most)}%`));
  }

  share(number) {
    return (number / this.step - this.first) / this.steps;
  }

  at(position) {
    return limitAt(this.column, this.relation, (this.first + position) * this.step);
  }

  read() {
    if (!this.box.value.trim()) return this.set(null);
    const number = typedNumber(this.box.value);
    const limit = Math.abs(number) < 1e200 && limitAt(this.column, this.relation, number);
    if (limit) this.set(limit);
    else
      this.refuse(
        `“${abridged(this.box.value, 20)}” is not clear. Write a number like 1500 or 1.5.`,
      );
  }

  set(limit, options) {
    const others = state.selection.limits.filter((each) => !sameSide(each, this));
    const opposite = limit && others.find((each) => each.name === this.name);
    const crosses =
      opposite &&
      (this.relation === "<=" ? limit.value < opposite.value : limit.value > opposite.value);
    if (crosses) return this.refuse(`No value meets that and ${describe(opposite)}.`);
    setLimits(limit ? [...others, limit] : others, options);
  }

  refuse(why) {
    this.draw();
    this.remark.textContent = why;
  }

  draw() {
    const limit = state.selection.limits.find((each) => sameSide(each, this));
    this.last = limit ?? this.last;
    const number = shown(this.column, this.last.value);
    this.toggle.checked = Boolean(limit);
    this.node.classList.toggle("off", !limit);
    this.box.value = limit ? String(Number(number.toPrecision(12))) : "";
    this.slider.value = this.share(number) * this.steps;
    this.slider.ariaValueText = limit ? describe(limit) : "none";
    this.remark.textContent = "";
    const edge = this.share(number) * SLIDER_BARS - 0.5;
    const isOut = (at) => Boolean(limit) && (this.relation === "<=" ? at > edge : at < edge);
    this.bars.forEach((bar, at) => bar.classList.toggle("out", isOut(at)));
  }
}

function controlFor({ column, relation }) {
  let control = controls.find((each) => each.column === column && each.relation === relation);
  if (!control) {
    control = new Control(column, relation);
    controls.push(control);
    byId("limits").append(control.node);
  }
  return control;
}

function setUpSliders() {
  const initial = data.limits.map(withColumn);
  [...criteria, ...initial].forEach(controlFor);
  const menu = byId("other-name"),
    columnOf = columnMenu(menu, canBeLimited);
  for (const [id, relation] of [
    ["other-max", "<="],
    ["other-min", ">="],
  ]) {
    byId(id).onclick = () => {
      if (!columnOf()) return menu.focus();
      const control = controlFor({ column: columnOf(), relation });
      control.draw();
      control.box.focus();
    };
  }
  byId("reset").onclick = () => setLimits(initial);
  const draw = () => {
    controls.forEach((control) => control.draw());
    byId("reset").disabled = state.selection.untouched;
  };
  addView(byId("limits"), draw, { marksChoice: false });
}

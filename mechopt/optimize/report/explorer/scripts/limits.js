// Limits, and the flags that give `mechopt select` exactly the same ones.

// The rule of model/ties.py: a value that equals its bound but for the last bits meets it.
function holds({ column, relation, value }, row) {
  const slack = data.lastBits * (Math.abs(value) || column.scale);
  return relation === "<=" ? column.values[row] <= value + slack : column.values[row] >= value - slack;
}

const meetsAll = (bounds, row) => bounds.every((bound) => holds(bound, row));
const sameSide = (one, other) => one.name === other.name && one.relation === other.relation;

// Whether every trial that meets `limits` meets `others`.
function atLeastAsTight(limits, others) {
  const tight = (limit, other) =>
    limit.relation === "<=" ? limit.value <= other.value : limit.value >= other.value;
  return others.every((other) =>
    limits.some((each) => sameSide(each, other) && tight(each, other)),
  );
}

const sameLimits = (some, others) => atLeastAsTight(some, others) && atLeastAsTight(others, some);

// `select` trims a name.
const canBeLimited = (column) => !column.words && !/^\s|\s$/.test(column.name);

// As Python rounds: a tie goes to the even digit, where toPrecision would go up.
function toFifteenDigits(number) {
  const tie = number.toExponential(100).match(/^(-?\d\.\d{13}[02468])50*(e.*)$/);
  return Number(tie ? tie[1] + tie[2] : number.toPrecision(15));
}

// A limit of `number` in the unit that people see, converted step by step as `select` does it.
function limitAt(column, relation, number) {
  const written = toFifteenDigits(number);
  const scale = column.toStored;
  const value = scale ? toFifteenDigits(written * scale.factor + scale.offset) : written;
  return { name: column.name, column, relation, value, text: `${written} ${column.unit}`.trim() };
}

// The nearest limit of four figures that admits `row`.
function limitAdmitting(column, relation, row) {
  const number = shownAt(column, row);
  const step = 10 ** (Math.floor(Math.log10(Math.abs(number) || 1)) - 3);
  const nearest = limitAt(column, relation, Math.round(number / step) * step);
  if (holds(nearest, row)) return nearest;
  const outwards = relation === "<=" ? 1 : -1;
  return limitAt(column, relation, (Math.round(number / step) + outwards) * step);
}

// In the order in which `select` applies them: those on the study's names first.
function inOrder(limits) {
  const names = [...new Set([...data.studyLimits, ...limits].map((each) => each.name))];
  return names.flatMap((name) => limits.filter((each) => each.name === name));
}

// The rule of files/commands.py: one form for sh, cmd.exe and PowerShell.
function quoted(word) {
  if (/^(?!=)[\w+=:./-]+$/.test(word)) return word;
  const code = (each) => `{U+${each.codePointAt(0).toString(16).toUpperCase().padStart(4, "0")}}`;
  return `"${word.replace(/[$`"“”„\\%!]|^~|\{(?=U\+)|(?! )[\p{C}\p{Z}]/gu, code)}"`;
}

function commandLine(command, limits, ...words) {
  const names = new Set([...data.studyLimits, ...limits].map((each) => each.name));
  const texts = [...names].flatMap((name) => {
    const on = (bounds) => bounds.filter((each) => each.name === name);
    if (sameLimits(on(limits), on(data.studyLimits))) return [];
    const wanted = on(limits).map((each) => name + each.relation + each.text);
    return wanted.length ? wanted : [`${name}=none`];
  });
  // A word that starts with a dash would pass for a flag.
  const flags = texts.map((text) => `--limit${text.startsWith("-") ? "=" : " "}${quoted(text)}`);
  return [data.commands[command], ...words, ...flags].join(" ");
}

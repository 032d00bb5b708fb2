'use strict';
// Results as Markdown. `results[column][row.id]` holds a row's runs.
const { COLUMNS } = require('./columns');
const { median } = require('./process-stats');

const shown = (value) =>
  value >= 1000 ? Math.round(value).toLocaleString('en') : String(Number(value.toPrecision(3)));

const valuesOf = (results, column, row, key) =>
  (results[column]?.[row.id] ?? []).map((run) => run[key]).filter((value) => value !== undefined);

/** Undefined where it was not measured. */
const medianOf = (...where) => median(valuesOf(...where));

function cell(values) {
  if (!values.length) return '';
  const [least, most] = [Math.min(...values), Math.max(...values)].map(shown);
  return least === most ? least : `${shown(median(values))} (${least} to ${most})`;
}

function ratio(ours, theirs) {
  if (ours === undefined) return '–';
  if (!theirs) return ours ? '∞' : '1';
  return String(Number((ours / theirs).toPrecision(2)));
}

function targetOf(results, row, { key, most, least, at = row.priorities[0] }) {
  if (most === undefined && least === undefined) return '';
  const value = medianOf(results, at, row, key);
  const limit = most === undefined ? `≥ ${shown(least)}` : `${most ? '≤ ' : ''}${shown(most)}`;
  return `${limit}${at === 'realTime' ? ' in real time' : ''}${value > most || value < least ? ', **missed**' : ''}`;
}

const markdown = (head, lines) =>
  [head, head.map(() => '---'), ...lines].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

/** Columns with nothing in them are left out. */
function table({ title, rows }, results) {
  const head = ['Work', 'Figure', ...Object.values(COLUMNS).map(({ title }) => title), 'Ratio', 'Target'];
  const lines = rows.flatMap((row) =>
    row.figures.map((figure, i) => {
      const values = Object.keys(COLUMNS).map((column) => valuesOf(results, column, row, figure.key));
      const [ordinary, realTime, linux] = values.map(median);
      const ratios = linux === undefined ? '' : `${ratio(ordinary, linux)} / ${ratio(realTime, linux)}`;
      return [i ? '' : row.work, figure.unit, ...values.map(cell), ratios, targetOf(results, row, figure)];
    }),
  );
  const used = (cells) => cells.filter((_, i) => lines.some((line) => line[i]));
  return `### ${title}\n\n${markdown(used(head), lines.map(used))}`;
}

module.exports = { markdown, medianOf, shown, table };

'use strict';
// What the benchmark prints, and what it writes into the manual.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const prettier = require('prettier');
const { COLUMNS } = require('./columns');
const { LEFT_OUT } = require('./linux');
const { plot } = require('./plot');
const { SUITES } = require('./suites');
const { markdown, medianOf, shown, table } = require('./table');

const root = path.join(__dirname, '..');
const MARKED = /(<!-- bench -->)[^]*(<!-- \/bench -->)/;

/** The README's lines: the text, and the suite, row and figure that it comes from. */
const HEADLINES = [
  ['% lost at 115200 on SPI, Node-RED busy', 'busy', 'Node-RED busy for 40 ms in every 50', 'lostPercent'],
  ['The same beside two busy processes', 'busy', 'The same beside two processes that spin', 'lostPercent'],
  ['Bus calls per KiB, Node-RED busy', 'busy', 'Node-RED busy for 40 ms in every 50', 'callsPerKib'],
  ['Highest rate that most runs get whole, SPI', 'rates', 'SPI at 10 MHz, both', 'baud'],
  ['The same on I2C at 400 kHz', 'rates', 'I2C at 400 kHz, both', 'baud'],
];

const rowsOf = (suite) => SUITES.find(({ name }) => name === suite).rows;
const mediansOf = (results, row, key) => Object.keys(COLUMNS).map((column) => medianOf(results, column, row, key));
const formatted = async (text, file) =>
  prettier.format(text, { ...(await prettier.resolveConfig(file)), filepath: file });

function figures(suites, results, runs) {
  const cpus = os.cpus();
  const machine = `${cpus.length} cores of ${cpus[0].model}, Linux ${os.release()} and Node.js ${process.versions.node}`;
  const legend =
    `Measured on ${machine}. Each figure is the median of ${runs} ${runs > 1 ? 'runs' : 'run'}, with the range in ` +
    "brackets. The ratio is ours to Linux's, at ordinary priority / in real time.";
  const parts = [legend, ...suites.map((suite) => table(suite, results))];
  if (results.linux) parts.push('### What the Linux harness leaves out', LEFT_OUT);
  return formatted(parts.join('\n\n'), path.join(root, 'docs/performance.md'));
}

function headline(results) {
  const lines = HEADLINES.map(([text, suite, work, key]) => {
    const row = rowsOf(suite).find((each) => each.work === work);
    return [text, ...mediansOf(results, row, key).map(shown)];
  });
  return markdown(['', ...Object.values(COLUMNS).map(({ title }) => title)], lines);
}

async function replaceMarked(name, text) {
  const file = path.join(root, name);
  const page = fs.readFileSync(file, 'utf8').replace(MARKED, (_, open, close) => `${open}\n\n${text}\n\n${close}`);
  fs.writeFileSync(file, await formatted(page, file));
}

/** Needs the results of the whole benchmark. */
async function writeManual(results, runs) {
  await replaceMarked('docs/performance.md', await figures(SUITES, results, runs));
  await replaceMarked('README.md', headline(results));
  const bars = rowsOf('rates').map((row) => ({ label: row.work, rates: mediansOf(results, row, 'baud') }));
  fs.writeFileSync(path.join(root, 'docs/images/performance.svg'), plot(bars));
}

module.exports = { figures, writeManual };

'use strict';

const [LOWEST, HIGHEST] = [1200, 4_000_000];
const [LEFT, WIDTH, BAR] = [170, 520, 16];
const SERIES = [
  { name: 'these nodes, ordinary priority', fill: '#2f6f9f' },
  { name: 'these nodes, real time', fill: '#8fc0e0' },
  { name: 'Linux max310x', fill: '#b0b0b0' },
];

const widthOf = (baud) => Math.max(0, Math.round((WIDTH * Math.log(baud / LOWEST)) / Math.log(HIGHEST / LOWEST)));
const text = (x, y, words, anchor = 'start') => `<text x="${x}" y="${y}" text-anchor="${anchor}">${words}</text>`;
const box = (x, y, width, fill) => `<rect x="${x}" y="${y}" width="${width}" height="${BAR - 2}" fill="${fill}"/>`;
const labelled = (x, y, width, fill, words) => box(x, y, width, fill) + text(x + width + 6, y + 12, words);

/** The highest whole rates as bars on a logarithmic scale, in SVG. Each row has a rate for each series. */
function plot(rows) {
  const parts = [
    text(10, 20, 'Highest baud rate that most runs receive whole (timed model, logarithmic scale)'),
    ...SERIES.map(({ name, fill }, i) => labelled(LEFT + 210 * i, 32, 14, fill, name)),
  ];
  let y = 60;
  for (const { label, rates } of rows) {
    parts.push(text(LEFT - 8, y + 12, label, 'end'));
    for (const [i, baud] of rates.entries()) {
      parts.push(labelled(LEFT, y, widthOf(baud), SERIES[i].fill, baud ? baud.toLocaleString('en') : 'none'));
      y += BAR;
    }
    y += 10;
  }
  const size = `width="${LEFT + WIDTH + 60}" height="${y}"`;
  const head = `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="12">`;
  return [head, `<rect ${size} fill="#fff"/>`, ...parts, '</svg>', ''].join('\n');
}

module.exports = { plot };

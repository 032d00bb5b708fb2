'use strict';

const [LOWEST, HIGHEST] = [4800, 8_000_000];
const [LEFT, WIDTH, BAR] = [170, 520, 16];
const [OURS, THEIRS] = ['#2f6f9f', '#b0b0b0'];

const widthOf = (baud) => Math.round((WIDTH * Math.log(baud / LOWEST)) / Math.log(HIGHEST / LOWEST));
const text = (x, y, words, anchor = 'start') => `<text x="${x}" y="${y}" text-anchor="${anchor}">${words}</text>`;
const box = (x, y, width, fill) => `<rect x="${x}" y="${y}" width="${width}" height="${BAR - 2}" fill="${fill}"/>`;

/** The highest whole rates as bars on a logarithmic scale, in SVG. */
function plot(rows) {
  const parts = [
    text(10, 20, 'Highest baud rate received with nothing lost (timed model, logarithmic scale)'),
    box(LEFT, 32, 14, OURS) + text(LEFT + 20, 44, 'these nodes'),
    box(LEFT + 120, 32, 14, THEIRS) + text(LEFT + 140, 44, 'Linux max310x, where measured'),
  ];
  let y = 60;
  for (const row of rows) {
    for (const [key, label] of Object.entries({ one: 'one UART', both: 'both UARTs' })) {
      parts.push(text(LEFT - 8, y + 12, `${row.bus}, ${label}`, 'end'));
      for (const [baud, fill] of [
        [row[key], OURS],
        [row.baseline?.[key], THEIRS],
      ]) {
        if (!baud) continue;
        parts.push(
          box(LEFT, y, widthOf(baud), fill) + text(LEFT + widthOf(baud) + 6, y + 12, baud.toLocaleString('en')),
        );
        y += BAR;
      }
      y += 8;
    }
  }
  const size = `width="${LEFT + WIDTH + 60}" height="${y}"`;
  const head = `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="12">`;
  return [head, `<rect ${size} fill="#fff"/>`, ...parts, '</svg>', ''].join('\n');
}

module.exports = { plot };

'use strict';
// A user's program: prints what crosses a simulated chip from one UART to the other.
const { once } = require('node:events');
const { openChip } = require('../..');

async function main() {
  const chip = await openChip({ bus: 'simulator', wiring: 'cross' });
  const [from, to] = await Promise.all([0, 1].map((uart) => chip.openUart({ uart, baud: 115200 })));
  from.write('!');
  const [bytes] = await once(to, 'data');
  await chip.close();
  console.log(`${process.arch} received ${bytes}`);
}

main();

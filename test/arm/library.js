'use strict';
// Runs under qemu-user: node library.js PACKAGE NODE. A user's program on a simulated chip.
const { once } = require('node:events');

const [root, node] = process.argv.slice(2);
// The kernel cannot start an ARM program by itself, so the service goes through the script that calls qemu.
process.execPath = node;
const { openChip } = require(root);

async function main() {
  const chip = await openChip({ bus: 'simulator', wiring: 'cross' });
  const [from, to] = await Promise.all([0, 1].map((uart) => chip.openUart({ uart, baud: 115200 })));
  let received = Buffer.alloc(0);
  from.write(Buffer.from(Array.from({ length: 256 }, (_, i) => i)));
  while (received.length < 256) received = Buffer.concat([received, ...(await once(to, 'data'))]);
  await chip.close();
  console.log(JSON.stringify({ arch: process.arch, received: [...received] }));
}

main();

'use strict';
// Modbus units at the far end of UART0, in a process of their own. Each read gives other values than the last.
const { execFileSync, fork } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { sealed } = require('../test/modbus/wire');

/** That of function codes 3 and 6, which are all that these units know. */
const REQUEST_BYTES = 8;

const inBoard = (name) => path.join(process.env.MAX3109_BOARD, name);

/** `afterMs` has each unit's time to answer, by id. `unplug(ids)` unplugs these units, and plugs in all others. */
async function startUnits(afterMs) {
  const unplug = (ids) => {
    fs.writeFileSync(inBoard('unplugging'), JSON.stringify(ids));
    fs.renameSync(inBoard('unplugging'), inBoard('unplugged'));
  };
  unplug([]);
  execFileSync('stty', ['-F', inBoard('uart0'), 'raw', '-echo']);
  const child = fork(__filename, [JSON.stringify(afterMs)]);
  await once(child, 'message');
  return { unplug, stop: () => child.kill() };
}

function serve(afterMs) {
  const line = fs.openSync(inBoard('uart0'), fs.constants.O_RDWR | fs.constants.O_NOCTTY);
  const [chunk, never] = [Buffer.alloc(4096), new Int32Array(new SharedArrayBuffer(4))];
  for (let heard = Buffer.alloc(0), serial = 0; ;) {
    heard = Buffer.concat([heard, chunk.subarray(0, fs.readSync(line, chunk))]).subarray(-REQUEST_BYTES);
    if (heard.length < REQUEST_BYTES || !sealed(heard.subarray(0, -2)).equals(heard)) continue;
    const [unit, fc] = heard;
    if (!(unit in afterMs) || JSON.parse(fs.readFileSync(inBoard('unplugged'))).includes(unit)) continue;
    const bytes = 2 * heard.readUInt16BE(4);
    const reply = fc === 3 ? sealed([unit, fc, bytes, ...Buffer.alloc(bytes, ++serial % 127)]) : heard;
    Atomics.wait(never, 0, 0, afterMs[unit]);
    fs.writeSync(line, reply);
  }
}

if (require.main === module) process.send('ready', () => serve(JSON.parse(process.argv[2])));

module.exports = { startUnits };

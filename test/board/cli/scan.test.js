'use strict';
// Needs the board with --wire rs485, a C compiler and libmodbus-dev.
const assert = require('node:assert/strict');
const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { cli } = require('../../cli/run');
const { Board } = require('../../support/board');
const { bus } = require('../../support/target');

describe('scan and monitor, with a libmodbus slave at 19200 baud', () => {
  const line = `--bus ${bus.kind} --uart 0 --rs485 --json`;
  let folder, slave;

  before(async () => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'max3109-slave-'));
    execFileSync('cc', [path.join(__dirname, '../modbus/slave.c'), '-o', path.join(folder, 'slave'), '-lmodbus']);
    await new Board().run('far', 0, 19200);
    slave = spawn(path.join(folder, 'slave'), [path.join(process.env.MAX3109_BOARD, 'uart0'), 19200]);
    await once(slave.stdout, 'data');
  });
  after(() => {
    slave.kill();
    fs.rmSync(folder, { recursive: true });
  });

  it('counts its replies and its refusal', async () => {
    const typed = '01 04 00 00 00 02\n01 04 FF 00 00 01\n';
    const { json } = await cli(`monitor ${line} --baud 19200 --send modbus --seconds 2`, typed);
    const [{ unit, requests, replies, exceptions, badCrcs }] = json.units;
    assert.deepEqual([unit, requests, replies, exceptions, badCrcs], [1, 2, 2, 1, 0]);
  });

  // Last, since this slave ends at the first garbled request. It takes what follows another unit's for the reply to that.
  it('finds it at its rate alone, since a short list is asked slowly', async () => {
    const { json } = await cli(`scan ${line} --units 2,1,3 --baud 19200,9600 --format 8N1 --listen-ms 300`);
    assert.deepEqual(json.found, [{ unit: 1, baud: 19200, format: '8N1' }]);
  });
});

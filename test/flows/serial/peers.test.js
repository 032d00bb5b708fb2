'use strict';
// Needs socat, a C compiler, libmodbus-dev and python3-pymodbus.
const assert = require('node:assert/strict');
const { execFile, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { promisify } = require('node:util');
const pymodbus = require('../../support/pymodbus');
const { useRig } = require('../../support/rig');
const { until } = require('../../support/until');

const run = promisify(execFile);
const range = (length, from = 0) => Array.from({ length }, (_, i) => from + i);
const BAUD = 19200;
const ROUNDS = 20;

describe('other Modbus programs, through a pair of pseudo-terminals', () => {
  const rig = useRig('open', { serial: true });
  const ask = async (payload) => (await rig.completes('master', { payload })).payload;
  const stops = [];
  let folder, ours, theirs;

  function background(file, args) {
    const child = spawn(file, args, { stdio: ['ignore', 'pipe', 'inherit'] });
    const exited = once(child, 'exit');
    stops.unshift(() => (child.kill(), exited));
    return child;
  }

  const libmodbus = {
    startSlave: () => once(background(path.join(folder, 'slave'), [theirs, BAUD]).stdout, 'data'),
    askAsMaster: async () => (await run(path.join(folder, 'client'), [theirs, BAUD, ROUNDS])).stdout.trim().split('\n'),
  };
  const python = (framing) => ({
    startSlave: async () => stops.unshift((await pymodbus.startSlave(framing, theirs, BAUD)).stop),
    askAsMaster: () => pymodbus.askAsMaster(framing, theirs, BAUD, ROUNDS),
  });

  before(async () => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'max3109-peers-'));
    [ours, theirs] = ['ours', 'theirs'].map((name) => path.join(folder, name));
    for (const name of ['slave', 'client'])
      await run('cc', [
        path.join(__dirname, `../../board/modbus/${name}.c`),
        '-o',
        path.join(folder, name),
        '-lmodbus',
      ]);
  });
  after(() => fs.rmSync(folder, { recursive: true }));
  beforeEach(() => {
    background(
      'socat',
      [ours, theirs].map((link) => `pty,rawer,link=${link}`),
    );
    return until(() => fs.existsSync(ours) && fs.existsSync(theirs));
  });
  afterEach(async () => {
    for (const stop of stops.splice(0)) await stop();
  });

  for (const [name, peer, uart] of [
    ['libmodbus in RTU', libmodbus, {}],
    ['libmodbus in RTU, with rs485', libmodbus, { rs485: true }],
    ['pymodbus in RTU', python('rtu'), { rs485: true }],
    ['pymodbus in ASCII', python('ascii'), { modbusFraming: 'ascii' }],
    [
      'pymodbus in ASCII at 7E1, with rs485',
      python('ascii'),
      { modbusFraming: 'ascii', dataBits: 7, parity: 'even', rs485: true },
    ],
  ]) {
    const start = (nodes) => rig.start({ uarts: [{ path: ours, baud: BAUD, ...uart }], nodes });

    it(`${name}, answers the master`, async () => {
      await peer.startSlave();
      await start({ master: ['modbus', { timeoutMs: 5000 }] });
      await ask({ fc: 6, address: 202, value: 0x12 });
      assert.deepEqual(await ask({ fc: 4, address: 7, quantity: 125 }), range(125, 1007));
      assert.deepEqual(await ask({ fc: 2, quantity: 4 }), [true, false, false, true]);
      await ask({ fc: 15, address: 3, value: [1, 0, 1] });
      await ask({ fc: 5, address: 4, value: true });
      assert.deepEqual(await ask({ fc: 1, address: 2, quantity: 5 }), [false, true, true, true, false]);
      await ask({ fc: 16, address: 0, value: range(123, 500) });
      assert.deepEqual(await ask({ quantity: 123 }), range(123, 500));
      await ask({ fc: 22, address: 202, value: [0xf2, 0x25] });
      assert.deepEqual(await ask({ fc: 23, address: 202, quantity: 2, writeAddress: 203, value: [9] }), [0x17, 9]);
      await rig.fails('master', { payload: { address: 400 } }, /exception 2, ILLEGAL_DATA_ADDRESS/);
    });

    it(`${name}, asks the slave, which a listener hears too`, async () => {
      await start({ slave: ['slave', { withinMs: 2000 }], listen: ['listen'] });
      const inputs = { table: 'input', address: 0, value: range(125, 1000) };
      await rig.completes('slave', { payload: [inputs, { table: 'discrete', address: 0, value: true }] });
      assert.deepEqual(await peer.askAsMaster(), pymodbus.MASTER_SAYS);
      const heard = await rig.red.received('listen.out', ROUNDS + 11);
      assert.deepEqual(
        heard.flatMap(({ modbus }) => modbus.code ?? []),
        ['EXCEPTION'],
      );
    });
  }
});

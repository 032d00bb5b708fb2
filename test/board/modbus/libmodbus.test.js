'use strict';
// Needs the board with --wire rs485, a C compiler, libmodbus-dev and mbpoll.
const assert = require('node:assert/strict');
const { execFile, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { promisify } = require('node:util');
const ModbusRTU = require('modbus-serial');
const { useRig } = require('../../support/rig');
const { LONGEST_WRITE, withRtu } = require('../../support/rtu');
const { isBoard, bus } = require('../../support/target');
const { tcpPortOf } = require('../../support/tcp');
const { useLink } = require('../../support/tty');
const { until } = require('../../support/until');

const run = promisify(execFile);
const range = (length, from = 0) => Array.from({ length }, (_, i) => from + i);
const slowBus = /--i2c-hz 100000/.test(process.env.MAX3109_BOARD_OPTIONS);
const baud = slowBus ? 9600 : 19200;

function suite() {
  const rig = withRtu(useRig('rs485'));
  const nodes = { master: ['modbus', { timeoutMs: 5000 }], gateway: ['gateway', { tcpPort: 0, timeoutMs: 5000 }] };
  const ask = async (payload) => (await rig.completes('master', { payload })).payload;
  let folder, slave, exited;

  before(async () => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'max3109-slave-'));
    await run('cc', [path.join(__dirname, 'slave.c'), '-o', path.join(folder, 'slave'), '-lmodbus']);
  });
  after(() => fs.rmSync(folder, { recursive: true }));

  async function start(rate = baud, users = nodes) {
    await rig.startLine(users, [], { baud: rate });
    rig.board.stopAnswering();
    const device = path.join(process.env.MAX3109_BOARD, 'uart0');
    slave = spawn(path.join(folder, 'slave'), [device, rate], { stdio: ['ignore', 'pipe', 'inherit'] });
    exited = once(slave, 'exit');
    await until(() => slave.stdout.read(), 'the slave to start');
  }
  afterEach(async () => {
    slave?.kill();
    await exited;
  });

  describe('through a tty node', () => {
    const place = useLink();

    it('gives mbpoll 100 registers at 38400 baud, though the UART is set to 9600', async function () {
      if (slowBus) this.skip();
      await start(9600, { tty: ['tty', { path: place.link }] });
      await rig.control('far', 0, 38400);
      const { stdout } = await run('mbpoll', [
        ...'-1 -b 38400 -P none -o 5 -t 3 -0 -r 0 -c 100'.split(' '),
        place.link,
      ]);
      const values = [...stdout.matchAll(/^\[\d+\]:\s+(\d+)/gm)].map(([, value]) => Number(value));
      assert.deepEqual(values, range(100, 1000));
      await until(async () => (await rig.port(0)).baud === 9600, 'the UART to return to its own rate');
    });
  });

  it('answers every function code that it has', async () => {
    await start();
    assert.deepEqual(await ask({ fc: 4, address: 7, quantity: 125 }), range(125, 1007));
    assert.deepEqual(
      await ask({ fc: 2, quantity: 10 }),
      range(10).map((i) => i % 3 === 0),
    );
    await ask({ fc: 15, address: 3, value: [1, 0, 1] });
    await ask({ fc: 5, address: 4, value: true });
    assert.deepEqual(await ask({ fc: 1, address: 2, quantity: 5 }), [false, true, true, true, false]);
    await ask({ fc: 16, address: 200, dataType: 'float32', byteOrder: 'CDAB', value: 230.5 });
    await ask({ fc: 6, address: 202, value: 0x12 });
    await ask({ fc: 22, address: 202, value: [0xf2, 0x25] });
    await ask({ unitid: 0, fc: 6, address: 203, value: 5 });
    const both = { fc: 23, address: 200, quantity: 5, writeAddress: 204, value: [9] };
    assert.deepEqual(await ask(both), [0x8000, 0x4366, 0x17, 5, 9]);
    await rig.fails('master', { payload: { address: 300 } }, /exception 2, ILLEGAL_DATA_ADDRESS/);
    assert.equal((await rig.asked()).length, 11);
  });

  it(`gets frames of 255 bytes unbroken at ${baud} baud, while the flow is stalled`, async () => {
    await start();
    await rig.red.inject('master', ...Array(8).fill({ payload: LONGEST_WRITE.payload }));
    await rig.red.stall(700);
    await rig.payloads('master', 8);
    assert.deepEqual(await rig.asked(), Array(8).fill(LONGEST_WRITE.request));
    assert.deepEqual(await ask({ quantity: 123 }), LONGEST_WRITE.payload.value);
  });

  if (bus.kind === 'i2c' && slowBus) {
    it('is not sent a frame that the bus is too slow for', async () => {
      await start(115200);
      await rig.fails('master', { payload: LONGEST_WRITE.payload }, /too slow.*255 bytes.*i2c_arm_baudrate/);
      assert.deepEqual(await ask({ fc: 4 }), [1000]);
      assert.equal((await rig.asked()).length, 1);
    });
  }

  it('is written and read by mbpoll through the gateway', async () => {
    await start();
    const common = ['-1', '-0', '-o', '10', '-p', String(await tcpPortOf(rig.red, 'gateway'))];
    const mbpoll = async (options, ...values) => {
      const { stdout } = await run('mbpoll', [...common, ...options.split(' '), '127.0.0.1', ...values]);
      return [...stdout.matchAll(/^\[(\d+)\]:\s+(\S+)/gm)].map(([, address, value]) => `${address}=${value}`);
    };
    assert.deepEqual(await mbpoll('-t 3 -r 5 -c 2'), ['5=1005', '6=1006']);
    await mbpoll('-t 4 -r 10', '11', '22');
    assert.deepEqual(await mbpoll('-t 4 -r 10 -c 2'), ['10=11', '11=22']);
    assert.deepEqual(await ask({ address: 10, quantity: 2 }), [11, 22]);
    await assert.rejects(mbpoll('-t 4 -r 300'), /Illegal data address/);
  });

  it('serves eight clients with ten requests each, and a flow, each with its own answers', async () => {
    await start();
    const port = await tcpPortOf(rig.red, 'gateway');
    async function client(k) {
      const modbus = new ModbusRTU();
      await modbus.connectTCP('127.0.0.1', { port });
      try {
        const replies = await Promise.all(range(10, 10 * k).map((address) => modbus.readInputRegisters(address, 1)));
        return replies.flatMap(({ data }) => data);
      } finally {
        await new Promise((resolve) => modbus.close(resolve));
      }
    }
    const flow = Promise.all(range(10, 80).map((address) => ask({ fc: 4, address })));
    const answers = await Promise.all([...range(8).map(client), flow]);
    assert.deepEqual(answers.flat(2), range(90, 1000));
    assert.equal((await rig.asked()).length, 90);
  });
}

if (isBoard) describe('a libmodbus slave', suite);

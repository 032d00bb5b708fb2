'use strict';
// Needs the board with --wire rs485, a C compiler, libmodbus-dev and mbpoll.
const assert = require('node:assert/strict');
const { execFile, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { promisify } = require('node:util');
const { useRig } = require('../../support/rig');
const { frame, framesOn, requestsOn } = require('../../support/rtu');
const { isBoard, bus } = require('../../support/target');
const { useClients } = require('../../support/tcp');
const { until } = require('../../support/until');

const run = promisify(execFile);
const range = (length, from = 0) => Array.from({ length }, (_, i) => from + i);
const baud = /--i2c-hz 100000/.test(process.env.MAX3109_BOARD_OPTIONS) ? 9600 : 19200;
const ROUNDS = 40;
const CLIENT_SAYS = ['bits 0111 10', 'registers 7 8 23 7 7', 'inputs 1000 1124', 'Illegal data address'];

function suite() {
  const rig = useRig('rs485');
  const connect = useClients(rig);
  const cable = (uart) => path.join(process.env.MAX3109_BOARD, `uart${uart}`);
  const collisions = async () => (await rig.state()).ports.map((port) => port.collisions);
  let folder, slave, exited, collided;

  before(async () => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'max3109-peers-'));
    for (const name of ['slave', 'client'])
      await run('cc', [path.join(__dirname, `${name}.c`), '-o', path.join(folder, name), '-lmodbus']);
  });
  after(() => fs.rmSync(folder, { recursive: true }));
  afterEach(async () => {
    slave?.kill();
    await exited;
  });

  async function start(nodes) {
    await rig.start({ uarts: [0, 1].map(() => ({ rs485: true, baud })), nodes });
    collided = await collisions();
  }

  async function startWithSlave(nodes) {
    await start(nodes);
    slave = spawn(path.join(folder, 'slave'), [cable(0), baud], { stdio: ['ignore', 'pipe', 'inherit'] });
    exited = once(slave, 'exit');
    await until(() => slave.stdout.read(), 'the slave to start');
  }

  async function askWithBoth(uart) {
    const { stdout } = await run(path.join(folder, 'client'), [cable(uart), baud, ROUNDS]);
    assert.deepEqual(stdout.trim().split('\n'), CLIENT_SAYS);
    const polled = await run('mbpoll', [
      ...`-1 -0 -o 5 -m rtu -P none -b ${baud} -t 3 -r 5 -c 2`.split(' '),
      cable(uart),
    ]);
    assert.match(polled.stdout, /\[5\]:\s+1005\s+\[6\]:\s+1006/);
    assert.deepEqual(await collisions(), collided);
    // It fails unless each reply had 3.5 characters of silence before it.
    assert.equal(requestsOn(await rig.wire(uart), baud).length, ROUNDS + 12);
  }

  it('ask the slave, which a listener hears too', async () => {
    await start({ slave: ['slave'], listen: ['listen'] });
    await rig.completes('slave', {
      payload: [
        { table: 'input', address: 0, value: range(125, 1000) },
        { table: 'discrete', address: 0, value: true },
      ],
    });
    await askWithBoth(0);
    const heard = await rig.red.received('listen.out', ROUNDS + 12);
    assert.deepEqual(
      heard.flatMap(({ modbus }) => modbus.code ?? []),
      ['EXCEPTION'],
    );
    const frames = framesOn(await rig.wire(0), baud);
    const waits = frames
      .flatMap(({ kind, start }, i) => (kind === 'T' ? start - frames[i - 1].end : []))
      .sort((a, b) => a - b);
    const median = waits[waits.length >> 1];
    console.log(
      `      the reply starts after ${[waits[0], median, waits.at(-1)].map((ms) => ms.toFixed(2)).join(' / ')} ms: least, median, most`,
    );
    if (bus.kind === 'spi') assert.ok(median < 5);
  });

  it("ask a libmodbus slave through the serial mode, in turn with the flow's own node", async () => {
    await startWithSlave({
      gateway: ['gateway', { mode: 'serial', from: 'uart1', timeoutMs: 4000 }],
      master: ['modbus', { fc: 4, address: 200, timeoutMs: 4000 }],
    });
    const timer = setInterval(() => void rig.red.inject('master', {}), 60);
    await askWithBoth(1).finally(() => clearInterval(timer));
    assert.deepEqual([...new Set((await rig.payloads('master', 5)).flat())], [1200]);
  });

  for (const mode of ['rtu', 'raw']) {
    it(`reach a libmodbus slave through the ${mode} mode`, async () => {
      await startWithSlave({ gateway: ['gateway', { mode, tcpPort: 0, timeoutMs: 4000 }] });
      const client = await connect();
      client.write(frame('01 04 00 05 00 02'));
      assert.equal(await client.take(9), frame('01 04 04 03 ED 03 EE'));
    });
  }
}

if (isBoard) describe('other Modbus programs', suite);

'use strict';
// On the board: --wire pty
const assert = require('node:assert/strict');
const { withFaults } = require('../../support/faults');
const { RAW, counting } = require('../../support/flows');
const { useRig } = require('../../support/rig');
const { until } = require('../../support/until');

describe('what is wanted of a chip', () => {
  const rig = withFaults(useRig('open'));
  const redeploy = (spec, type) => rig.red.deploy(rig.flow(spec), type);
  const level = async (pin) => (await rig.state()).gpio[pin];

  it('gives exactly the 5,000 bytes that arrive during four full deploys', async () => {
    const spec = { uarts: [{ baud: 19200, ...RAW }], nodes: { in: ['in'] } };
    await rig.start(spec);
    await rig.send(0, 'count=5000');
    for (let round = 1; round <= 4; round++) {
      await rig.intact('in', 600 * round);
      await redeploy(spec);
    }
    assert.deepEqual(await rig.intact('in', 5000), counting(5000));
  });

  it('keeps the edges of an input that come while no node is there', async () => {
    // Once it has had a message, this node takes 400 ms to close, and so does the deploy.
    const func = "node.on('close', (done) => setTimeout(done, 400));";
    const slow = { id: 'slow', z: 'tab', type: 'function', func, wires: [] };
    const spec = { nodes: { button: ['gpio-in', { pin: 1, debounceMs: 0 }] }, extra: [slow] };
    await rig.start(spec);
    await rig.red.inject('slow', {});
    const deployed = redeploy(spec);
    await until(() => rig.red.logged('info').includes('Stopping flows'));
    for (const level of [1, 0, 1]) {
      await rig.control('gpio', 1, level);
      await rig.red.report('chip');
    }
    await deployed;
    assert.deepEqual(await rig.payloads('button', 3), [1, 0, 1]);
  });

  it('takes another delimiter without a gap, and marks the first message after another rate', async () => {
    const spec = (uart) => ({ uarts: [uart], nodes: { in: ['in'] } });
    await rig.start(spec({}));
    await rig.start(spec({ delimiter: ';' }));
    await rig.send(0, '41 3B');
    await rig.red.received('in.out');
    await rig.start(spec({ delimiter: ';', baud: 4800 }));
    await rig.send(0, '42 3B 43 3B');
    const messages = await rig.red.received('in.out', 3);
    assert.deepEqual(
      messages.map(({ payload, errors }) => [payload, errors]),
      [
        ['A;', undefined],
        ['B;', ['line']],
        ['C;', undefined],
      ],
    );
  });

  it('ends each change by message at a deploy of the port, and not at another', async () => {
    const spec = (name) => ({ uarts: [{}], nodes: { control: ['control', { name }] } });
    const settings = async (payload) => {
      const { baud, rts } = (await rig.completes('control', { payload })).payload;
      return [baud, rts];
    };
    await rig.start(spec('a'));
    await settings({ baud: 300, rts: false });
    await rig.start(spec('b'), 'nodes');
    assert.deepEqual(await settings(), [300, false]);
    await rig.start(spec('b'));
    assert.deepEqual(await settings({ rts: false }), [9600, false]);
    await rig.start(spec('b'));
    assert.deepEqual(await settings({ receive: true }), [9600, true]);
  });

  it('stays shut down in a new service, until the port is deployed', async function () {
    if (rig.board && rig.target.chip.resetLine === undefined) this.skip();
    const spec = { uarts: [{}], nodes: { control: ['control'], relay: ['gpio-out', { pin: 2, initial: 1 }] } };
    await rig.start(spec);
    await rig.completes('control', { payload: { shutdown: true } });
    await rig.red.shows('grey', 'relay');
    process.kill(await rig.red.servicePid('chip'), 'SIGKILL');
    await rig.wasRed('relay', /service/);
    await rig.red.shows('grey', 'relay', 'control');
    assert.equal(await level(2), 0);
    await rig.start(spec);
    assert.equal(await level(2), 1);
  });

  it("keeps an output's level through a deploy during a fault", async () => {
    const spec = (retryMs) => ({ chip: { retryMs }, nodes: { relay: ['gpio-out', { pin: 2 }] } });
    await rig.start(spec(100));
    await rig.completes('relay', { payload: 1 });
    await rig.control('power', 'off');
    await rig.red.shows('red', 'relay');
    for (const retryMs of [100, 101]) await redeploy(spec(retryMs));
    await rig.red.shows('red', 'relay');
    await rig.control('power', 'on');
    await rig.red.shows('green', 'relay');
    assert.equal(await level(2), 1);
  });

  it('takes a control message the same way each time, and after the changes before it', async () => {
    await rig.start({ uarts: [{}], nodes: { control: ['control'] } });
    const payload = { ...(await rig.completes('control', {})).payload, baud: 19200 };
    for (let i = 0; i < 3; i++) assert.equal((await rig.completes('control', { payload })).payload.baud, 19200);
    const [, last] = await rig.outcomes('control', { payload: { dataBits: 5 } }, { payload: { stopBits: 1.5 } });
    assert.deepEqual([last.error, last.output?.payload.stopBits], [undefined, 1.5]);
  });

  it('lets a partial deploy move a node to another config node of the same UART', async () => {
    const extra = [{ id: 'fast', type: 'max3109-uart', chip: 'chip', uart: 0, baud: 19200 }];
    await rig.start({ uarts: [{}], nodes: { out: ['out'] }, extra });
    await rig.start({ uarts: [{}], nodes: { out: ['out', { port: 'fast' }] }, extra }, 'nodes');
    await rig.completes('out', { payload: 'A' });
    assert.equal((await rig.port(0)).baud, 19200);
    assert.deepEqual(rig.complaints(), []);
  });

  it('serves two equal config nodes of one chip', async () => {
    const extra = [{ id: 'twin', type: 'max3109-chip', bus: 'bus', ...rig.target.chip }];
    await rig.start({ uarts: [{}, { chip: 'twin' }], nodes: { a: ['out'], b: ['out', { port: 'uart1' }] }, extra });
    await rig.completes('b', { payload: 'B' });
    assert.equal(String(await rig.sent(1, 1)), 'B');
  });

  it('follows a partial deploy into a subflow that has its UART from a variable', async () => {
    const variable = { name: 'PORT', type: 'max3109-uart', value: '' };
    const extra = [
      { id: 'sender', type: 'subflow', env: [variable], in: [{ wires: [{ id: 'inner' }] }], out: [] },
      { id: 'inner', z: 'sender', type: 'max3109-out', port: '${PORT}', wires: [] },
      {
        id: 'one',
        z: 'tab',
        type: 'subflow:sender',
        env: [{ name: 'PORT', type: 'conf-type', value: 'uart0' }],
        wires: [],
      },
    ];
    const spec = (baud) => ({ uarts: [{ baud }], nodes: { status: ['status'] }, extra });
    await rig.start(spec(9600));
    await redeploy(spec(19200), 'nodes');
    await rig.red.inject('one', { payload: 'A' });
    assert.equal(String(await rig.sent(0, 1)), 'A');
    assert.equal((await rig.port(0)).baud, 19200);
    assert.deepEqual(rig.complaints(), []);
  });
});

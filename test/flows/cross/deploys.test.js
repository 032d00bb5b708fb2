'use strict';
const assert = require('node:assert/strict');
const { BOTH_WAYS, RAW, counting } = require('../../support/flows');
const { useRig } = require('../../support/rig');
const { until } = require('../../support/until');

describe('a partial deploy', () => {
  const rig = useRig('cross');

  it('that removes one user of a port leaves it open for the others', async () => {
    await rig.start({ uarts: [{}, {}], nodes: { ...BOTH_WAYS, spare: ['in'], request: ['request'] } });
    await rig.start({ uarts: [{}, {}], nodes: BOTH_WAYS }, 'nodes');
    await rig.completes('out1', { payload: 'A\n' });
    assert.deepEqual(await rig.payloads('in0', 1), ['A\n']);
    assert.deepEqual(
      rig.red.statuses('in0').map(({ fill }) => fill),
      ['yellow', 'green'],
    );
  });

  it('that removes the last user, even an out or control node, closes the port', async () => {
    const status = ['status'];
    await rig.start({ uarts: [{}, {}], nodes: { status, out: ['out'], control: ['control', { port: 'uart1' }] } });
    await rig.start({ uarts: [{}, {}], nodes: { status } }, 'nodes');
    const states = async () => (await rig.completes('status', {})).payload.uarts.map(({ state }) => state);
    await until(async () => (await states()).every((state) => state !== 'ready'));
    assert.deepEqual(await states(), ['closed', 'closed']);
  });

  it('that replaces the only in node in mid-stream loses no byte', async () => {
    const nodes = (name) => ({ out0: ['out'], in1: ['in', { port: 'uart1', name }] });
    await rig.start({ uarts: [RAW, RAW], nodes: nodes('first') });
    await rig.red.inject('out0', { payload: counting(800) });
    await rig.red.received('in1.out');
    await rig.start({ uarts: [RAW, RAW], nodes: nodes('second') }, 'nodes');
    assert.deepEqual(await rig.intact('in1', 800), counting(800));
  });

  it("that changes one UART's rate does not disturb the other's stream", async () => {
    const looped = { ...RAW, loopback: true };
    await rig.start({ uarts: [{}, looped], nodes: BOTH_WAYS });
    await rig.red.inject('out1', { payload: counting(800) });
    await rig.red.received('in1.out');
    await rig.start({ uarts: [{ baud: 115200 }, looped], nodes: BOTH_WAYS }, 'nodes');
    assert.deepEqual(await rig.intact('in1', 800), counting(800));
    assert.deepEqual(
      (await rig.state()).ports.map(({ baud }) => baud),
      [115200, 9600],
    );
  });

  it('may swap the UARTs of two ports without an error', async () => {
    await rig.start({ uarts: [{}, {}], nodes: BOTH_WAYS });
    await rig.start({ uarts: [{ uart: 1 }, { uart: 0 }], nodes: BOTH_WAYS }, 'nodes');
    await rig.completes('out0', { payload: 'A\n' });
    assert.match((await rig.red.received('in1.out'))[0].port, /uart0$/);
    assert.deepEqual(rig.red.logged('error'), []);
  });
});

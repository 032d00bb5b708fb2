'use strict';
const assert = require('node:assert/strict');
const { BOTH_WAYS } = require('../../support/flows');
const { useRig } = require('../../support/rig');

describe('two buses in one flow', () => {
  const rig = useRig('cross');

  it('each carry their own bytes, through a service process of their own', async () => {
    const extra = [
      { id: 'bus2', type: 'max3109-bus', kind: 'simulator', busNumber: 2, wiring: 'loopback' },
      { id: 'chip2', type: 'max3109-chip', bus: 'bus2' },
      { id: 'far', type: 'max3109-uart', chip: 'chip2' },
    ];
    const nodes = { ...BOTH_WAYS, in2: ['in', { port: 'far' }], out2: ['out', { port: 'far' }] };
    await rig.start({ uarts: [{}, {}], nodes, extra });
    await Promise.all(['out0', 'out2'].map((id) => rig.completes(id, { payload: `${id}\n` })));
    assert.deepEqual([await rig.payloads('in1', 1), await rig.payloads('in2', 1)], [['out0\n'], ['out2\n']]);
    assert.equal(rig.red.messages('in2.out')[0].port, 'sim2.0/uart0');
    assert.notEqual(await rig.red.servicePid('chip'), await rig.red.servicePid('chip2'));
  });
});

'use strict';
const assert = require('node:assert/strict');
const { BOTH_WAYS } = require('../../support/flows');
const { useRig } = require('../../support/rig');
const { until } = require('../../support/until');

describe('two UARTs on one interrupt line', () => {
  const rig = useRig('open');

  it('are both served when the second asks before the line has risen', async () => {
    const uart = { strip: true };
    // On a slow bus a look at UART0 takes long enough for UART1's byte to fall into it.
    await rig.start({ bus: { speed: 200_000 }, uarts: [uart, uart], nodes: BOTH_WAYS });
    // The gaps differ, so that one UART's frames drift through every moment of the other's service.
    await Promise.all([rig.send(0, '41 0A gap=5000 '.repeat(60)), rig.send(1, '42 0A gap=5170 '.repeat(60))]);
    assert.deepEqual(await rig.payloads('in0', 60), Array(60).fill('A'));
    assert.deepEqual(await rig.payloads('in1', 60), Array(60).fill('B'));
    await until(async () => !(await rig.interrupting()), 'the line to rise');
    await rig.send(0, '43 0A');
    assert.equal((await rig.payloads('in0', 61))[60], 'C');
    // A lost edge would have made the driver warn, and poll instead.
    await until(async () => (await rig.red.report('chip')).interrupts === rig.target.hasIrqLine);
    assert.deepEqual(rig.red.logged('warn'), []);
  });
});

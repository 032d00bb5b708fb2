'use strict';
// Board options: --wire rs485 --errata 2000
const assert = require('node:assert/strict');
const { useRig } = require('../../support/rig');
const { frame, rule, withRtu, word } = require('../../support/rtu');

describe('reads of 125 registers from a chip that doubles bytes', () => {
  const rig = withRtu(useRig('rs485'));

  it('succeed 27 times in 30 with no retry, and none is wrong', async () => {
    const values = Array.from({ length: 125 }, (_, i) => i * 523);
    const slave = rule(frame('01 03 00 00 00 7D'), frame(`01 03 FA ${values.map(word).join(' ')}`));
    const master = ['modbus', { quantity: 125, retries: 0, timeoutMs: rig.patienceMs }];
    await rig.startLine({ master }, [slave], { baud: 115200 });
    const outcomes = await rig.outcomes('master', ...Array(30).fill({ payload: '' }));
    const reads = outcomes.filter(({ output }) => output).map(({ output }) => output.payload);
    assert.ok((await rig.port(0)).duplicated > 5);
    assert.ok(reads.length >= 27, `${reads.length} succeeded`);
    assert.deepEqual(reads, Array(reads.length).fill(values));
  });
});

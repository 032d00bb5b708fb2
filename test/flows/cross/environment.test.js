'use strict';
const assert = require('node:assert/strict');
const { BOTH_WAYS } = require('../../support/flows');
const { useRig } = require('../../support/rig');

describe('settings from environment variables', () => {
  const rig = useRig('cross');

  it('are read as the numbers, choices and booleans that their text spells', async () => {
    const variables = { BAUD: '19200', BITS: '7', PARITY: 'even', END: '0x0d', STRIP: 'true' };
    const env = Object.entries(variables).map(([name, value]) => ({ name, value, type: 'str' }));
    const uart = { baud: '${BAUD}', dataBits: '${BITS}', parity: '${PARITY}', delimiter: '${END}', strip: '${STRIP}' };
    await rig.start({ uarts: [uart, uart], nodes: BOTH_WAYS, extra: [{ id: 'env', type: 'global-config', env }] });
    assert.deepEqual(
      (await rig.state()).ports.map(({ baud, format }) => `${baud} ${format}`),
      ['19200 7E1', '19200 7E1'],
    );
    await rig.completes('out0', { payload: 'A\r' });
    assert.deepEqual(await rig.payloads('in1', 1), ['A']);
  });
});

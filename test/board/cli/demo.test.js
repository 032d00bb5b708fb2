'use strict';
// Board options: --wire cross, on either bus
const assert = require('node:assert/strict');
const { loadExamples } = require('../../examples/load');
const { useRig } = require('../../support/rig');

describe("the demo's first bytes", () => {
  const rig = useRig('cross');

  it('run on the chip with nothing changed but the kind of bus', async () => {
    const flow = loadExamples()['First bytes'];
    flow.find(({ type }) => type === 'max3109-bus').kind = rig.target.bus.kind;
    await rig.red.deploy(flow);
    const [{ payload, port }] = await rig.red.received('max3109-first-bytes-at1');
    assert.equal(payload, 'Hello 1 from UART0');
    assert.match(port, /^(spi0\.0|i2c1\.0x6c)\/uart1$/);
  });
});

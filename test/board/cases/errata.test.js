'use strict';
// Board options: --wire pty --errata 2000, on either bus.
const assert = require('node:assert/strict');
const { RAW, counting } = require('../../support/flows');
const { useRig } = require('../../support/rig');

describe("the chip's FIFO errata", () => {
  const rig = useRig('open');
  const nodes = { in: ['in'], out: ['out'] };
  before(() => assert.match(process.env.MAX3109_BOARD_OPTIONS, /--errata/));

  it('drop none of 20,000 bytes that are sent', async () => {
    await rig.start({ uarts: [{ baud: 57600 }], nodes });
    await rig.completes('out', { payload: counting(20_000) });
    assert.deepEqual(await rig.sent(0), counting(20_000));
    assert.equal((await rig.port(0)).dropped, 0);
  });

  it('double no byte of frames of up to 64 bytes that are followed by silence', async () => {
    await rig.start({ uarts: [{ ...RAW, baud: 57600 }], nodes });
    const { duplicated } = await rig.port(0);
    const lengths = Array.from({ length: 192 }, (_, i) => (i < 64 ? i + 1 : 64));
    let total = 0;
    // Each waits for the last to arrive, so that its silence lasts however late the machine is.
    for (const length of lengths) {
      await rig.send(0, `count=${length}`);
      await rig.intact('in', (total += length));
    }
    assert.deepEqual(await rig.intact('in', total), Buffer.concat(lengths.map((length) => counting(length))));
    assert.equal((await rig.port(0)).duplicated, duplicated);
  });
});

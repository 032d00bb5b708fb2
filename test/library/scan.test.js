'use strict';
const assert = require('node:assert/strict');
const { openChip } = require('../../dist/src');

describe("the library's scan", () => {
  let chip;
  before(async () => (chip = await openChip({ bus: 'simulator', wiring: 'devices' })));
  after(() => chip.close());

  it('finds the meter, stops when told to, and leaves the UART free', async () => {
    const stop = new AbortController();
    const onProgress = ({ done }) => done === 2 && stop.abort();
    const { found, stopped } = await chip.scan({
      baud: [19200],
      format: '8E1',
      listenMs: 0,
      signal: stop.signal,
      onProgress,
    });
    assert.deepEqual([found, stopped], [[{ unit: 1, baud: 19200, format: '8E1' }], true]);
    await (await chip.openModbus()).close();
  });

  it('hears the NMEA receiver', async () => {
    const { best } = await chip.findRate({ uart: 1, baud: 9600, format: '8N1' });
    assert.equal(best.kind, 'text');
  });

  it('refuses a misspelt option', () => assert.rejects(chip.scan({ unit: 1 }), /scan has no option "unit"/));
});

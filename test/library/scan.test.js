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

  it('finds each simulated device at one rate only, and lets it follow its UART afterwards', async () => {
    const { found } = await chip.scan({ units: '1', baud: [9600, 19200], format: '8N1', listenMs: 0 });
    assert.deepEqual(found, [{ unit: 1, baud: 9600, format: '8N1' }]);
    const { best, equals } = await chip.findRate({ uart: 1, baud: [4800, 9600], format: '8N1' });
    assert.deepEqual([best.baud, equals], [4800, []]);

    const master = await chip.openModbus({ baud: 38400 });
    assert.equal((await master.request({ unitid: 1, fc: 3, address: 14, quantity: 2 })).payload.length, 2);
    await master.close();
  });

  it('refuses a misspelt option', () => assert.rejects(chip.scan({ unit: 1 }), /scan has no option "unit"/));
});

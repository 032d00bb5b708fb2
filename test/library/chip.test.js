'use strict';
const assert = require('node:assert/strict');
const { once } = require('node:events');
const { orThrow } = require('../../dist/src/common');
const { parseBus, parseChip } = require('../../dist/src/host/settings');
const { OpenChip } = require('../../dist/src/library/chip');
const { Chip } = require('../../dist/src/host');
const { take, useChips } = require('./rig');

describe("the library's chip in a fault", () => {
  // Built by hand, since the library does not show the simulator's controls.
  let device, chip;
  beforeEach(async () => {
    device = new Chip(orThrow(parseBus({ wiring: 'cross' })), orThrow(parseChip({ retryMs: 20 })), 'faults');
    chip = new OpenChip(device, assert.fail);
    await device.ready();
  });
  afterEach(() => chip.close());

  it('says so, fails a write, and goes on by itself when the chip is back', async () => {
    const [writer, reader] = await Promise.all([chip.openUart({ uart: 0 }), chip.openUart({ uart: 1 })]);
    await Promise.all([once(chip, 'fault'), device.simulate('power', 'off')]);
    writer.write('lost');
    const [error] = await once(writer, 'error');
    assert.match(error.code, /^(NO_CHIP|CHIP_RESET)$/);
    assert.notEqual((await chip.status()).error, null);
    await assert.rejects(chip.openUart({ uart: 0 }), { code: /^(NO_CHIP|CHIP_RESET)$/ });

    await Promise.all([once(chip, 'ready'), device.simulate('power', 'on')]);
    const gap = once(reader, 'lineError');
    (await chip.openUart({ uart: 0 })).write('back');
    assert.equal(String(await take(reader, 4)), 'back');
    // Bytes may have been missed while the chip was away.
    assert.deepEqual((await gap)[0].errors, ['line']);
  });
});

describe('an output with a safe level', () => {
  const open = useChips();

  it('takes it after watchdogMs, says why, and does so at close too', async () => {
    const chip = await open({ wiring: 'cross' });
    const contact = await chip.openInput({ pin: 4, debounceMs: 0 });
    const relay = await chip.openOutput({ pin: 0, initial: 0, safeLevel: 1, watchdogMs: 200 });
    assert.deepEqual(await once(relay, 'safe'), ['watchdog']);
    assert.equal(await contact.read(), 1);
    await relay.write(0);
    await relay.close();
    assert.equal(await contact.read(), 1);
    await assert.rejects(chip.openOutput({ pin: 0, watchdogMs: 200 }), /no safeLevel/);
  });
});

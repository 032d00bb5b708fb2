'use strict';
const assert = require('node:assert/strict');
const { orThrow } = require('../../dist/src/common');
const { Service } = require('../../dist/src/host/service/service');
const { parseChip } = require('../../dist/src/host/settings');
const { World, CHIP } = require('../simulation/world');
const { counting } = require('../support/flows');

for (const [kind, alt] of [
  ['spi', false],
  ['spi', true],
  ['i2c', false],
]) {
  describe(`the RS-485 driver after the service is killed, on ${kind}${alt ? ' and the other reading' : ''}`, () => {
    let world;
    const driver = () => world.chip.log().flatMap(({ kind, value }) => (kind === 'D' ? [value] : []));

    /** The service dies `afterMs` into the message, and the chip goes on by itself for a second. */
    function killDuring(message, afterMs, settings = { rs485: true }) {
      world = new World({ bus: { kind }, wiring: 'rs485', alt });
      const port = world.openPort({ baud: 9600, ...settings });
      world.run(200);
      if (message) world.call(port, 'write', message);
      else world.call(port, 'control', { switches: { rts: false } });
      world.run(afterMs);
      // The kernel closes a dead process's handles.
      world.service.chips.get(CHIP).driver.close();
      world.clock.advanceTo(world.clock.now() + 1000);
    }

    /** It opens the chip, and neither UART. */
    function startNextService() {
      world.service = new Service(world.platform, () => undefined);
      world.tell(CHIP, 'openChip', world.bus, orThrow(parseChip({})));
      world.run(200);
      assert.deepEqual(world.chip.state().violations, {});
    }

    for (const [name, more] of [
      ['plain data', {}],
      ['the data behind a break', { breakMs: 3 }],
    ]) {
      it(`is released by the chip itself in ${name}`, () => {
        for (const afterMs of [20, 150, 400]) {
          killDuring({ bytes: counting(1000), ...more }, afterMs);
          assert.deepEqual(driver(), [1, 0], `killed after ${afterMs} ms`);
        }
      });
    }

    for (const [name, message, afterMs, settings] of [
      ['a break', { bytes: counting(5), breakMs: 5000 }, 900],
      ['a multidrop address', { bytes: counting(5), address: 7 }, 20, { rs485: true, multidrop: true, baud: 300 }],
      ['a wait for a trigger', { bytes: counting(5), trigger: 1 }, 50],
    ]) {
      it(`is released by the next service after ${name}, though nothing uses the UART`, () => {
        killDuring(message, afterMs, settings);
        assert.deepEqual(driver(), [1]);
        startNextService();
        assert.deepEqual(driver(), [1, 0]);
      });
    }

    it('is left alone where RTS was set high on purpose', () => {
      killDuring(undefined, 50, {});
      const rtsIsHigh = () => world.chip.state().ports[0].registers[0x0b] >> 7;
      assert.equal(rtsIsHigh(), 1);
      startNextService();
      assert.equal(rtsIsHigh(), 1);
    });
  });
}

'use strict';
const assert = require('node:assert/strict');
const { once } = require('node:events');
const { Max3109Error, ModbusError, openChip } = require('../../dist/src');
const { program, take, useChips } = require('./rig');

describe('the library', () => {
  const open = useChips();

  it('exports its names, to require and to import alike', async () => {
    const print = 'console.log(typeof openChip, Max3109Error.name, ModbusError.name)';
    const imported = await program('module', `import { openChip, Max3109Error, ModbusError } from 'PACKAGE'; ${print}`);
    assert.equal(imported, 'function Max3109Error ModbusError');
    const required = await program('commonjs', `console.log(Object.keys(require('PACKAGE')).sort().join())`);
    assert.equal(required, 'Max3109Error,ModbusError,exportMap,importMap,openChip,presets');
  });

  it('hides the rest', () =>
    assert.rejects(program('commonjs', `require('PACKAGE/dist/src/ports')`), /ERR_PACKAGE_PATH_NOT_EXPORTED/));

  it('leaves nothing running when the chip cannot be opened', async () => {
    const code = `require('PACKAGE').openChip({ bus: 'spi', busNumber: 32767 }).catch((e) => console.log(e.name))`;
    assert.equal(await program('commonjs', code), 'Max3109Error');
  });

  it('lets a program end once its chip is closed, even while a UART is opening', async () => {
    const code = `import { openChip } from 'PACKAGE';
      const chip = await openChip({ bus: 'simulator' });
      const opening = chip.openUart();
      await chip.close();
      console.log((await opening).name);`;
    assert.equal(await program('module', code), 'sim0.0/uart0');
  });

  for (const [options, message] of [
    [undefined, /openChip was given undefined/],
    [{}, /bus.*spi, i2c or simulator/],
    [{ bus: 'simulator', irq: 17 }, /no option "irq".*irqLine/],
    [{ bus: 'simulator', clockHz: 8e6 }, /8 MHz.*crystal/],
    [{ bus: 'simulator', onWarning: 'log' }, /onWarning is "log"/],
  ]) {
    it(`refuses ${JSON.stringify(options)}`, () =>
      assert.rejects(openChip(options), (error) => error instanceof Max3109Error && message.test(error.message)));
  }

  it('refuses a UART that is taken, an unknown option and an impossible rate, and goes on working', async () => {
    const chip = await open({ pll: 'off', wiring: 'loopback' });
    const first = await chip.openUart();
    await assert.rejects(chip.openUart(), { code: 'UART_TAKEN' });
    await assert.rejects(chip.openUart({ uart: 1, baudRate: 115200 }), /no option "baudRate"/);
    await assert.rejects(chip.openUart({ uart: 1, baud: 3e6 }), { code: 'BAUD_UNREACHABLE' });
    assert.equal((await chip.openUart({ uart: 1 })).name, 'sim0.0/uart1');
    first.write('ok');
    assert.equal(String(await take(first, 2)), 'ok');
  });

  it('passes warnings to onWarning', async () => {
    const warnings = [];
    const chip = await open({ pll: 'off', onWarning: (message) => warnings.push(message) });
    // The fastest rate is 3686400 / 4 = 921600, which is 1.3% more.
    await chip.openUart({ baud: 910_000 });
    assert.match(warnings.join(), /^sim0\.0\/uart0: 910000 baud runs at 921600 baud, 1\.27% fast/);
  });

  it('gives each simulator its own chip, counts its bytes, and refuses it once closed', async () => {
    const [chip, other] = await Promise.all([open({ wiring: 'loopback' }), open({ wiring: 'loopback' })]);
    const [uart] = await Promise.all([chip.openUart(), other.openUart()]);
    uart.write('12345');
    await take(uart, 5);
    const counts = async (which) => (await which.status()).uarts.map(({ rxBytes, txBytes }) => `${rxBytes} ${txBytes}`);
    assert.deepEqual(await counts(chip), ['5 5', '0 0']);
    assert.deepEqual(await counts(other), ['0 0', '0 0']);
    await chip.close();
    await assert.rejects(chip.openUart(), { code: 'CLOSED' });
  });

  it('drives an output, and follows the input that is wired to it', async () => {
    const chip = await open();
    const output = await chip.openOutput({ pin: 1, initial: 0 });
    const input = await chip.openInput({ pin: 5, debounceMs: 0 });
    assert.equal(await input.read(), 0);
    assert.deepEqual((await Promise.all([once(input, 'change'), output.write(true)]))[0], [1]);
    assert.deepEqual((await Promise.all([once(input, 'change'), output.write('toggle')]))[0], [0]);
    await assert.rejects(output.write(2), { code: 'INVALID' });
    await assert.rejects(chip.openInput({ pin: 1 }), { code: 'PIN_TAKEN' });
    await output.close();
    await assert.rejects(output.write(1), { code: 'CLOSED' });
  });

  it('reads and writes a Modbus meter, and says why a request failed', async () => {
    const master = await (await open({ wiring: 'devices' })).openModbus({ baud: 19200, rs485: true });
    const model = await master.request({ fc: 4, address: 16, quantity: 8, dataType: 'string' });
    assert.deepEqual(model.payload, ['MAX3109 SIM EM-1']);
    await master.request({ fc: 16, address: 100, dataType: 'float32', value: 1.5 });
    assert.deepEqual((await master.request({ address: 100, quantity: 2 })).payload, [0x3fc0, 0]);

    const error = await master.request({ address: 9000 }).catch((error) => error);
    assert.ok(error instanceof ModbusError && error instanceof Max3109Error);
    assert.deepEqual([error.code, error.modbus.exception], ['EXCEPTION', 2]);
    await assert.rejects(master.request({ unitid: 9, timeoutMs: 50 }), { code: 'TIMEOUT' });
  });
});

'use strict';
// On the board: --wire pty
const assert = require('node:assert/strict');
const { withFaults } = require('../../support/faults');
const { useRig } = require('../../support/rig');

describe('settings as people type them', () => {
  const rig = withFaults(useRig('open'));
  const nodes = { in: ['in'], out: ['out'], other: ['out', { port: 'uart1' }] };
  const extra = [{ id: 'globals', type: 'global-config', env: [{ name: 'RS485', value: 'false', type: 'str' }] }];

  async function registersFor(chip, uarts) {
    // Otherwise the chip would stay as the last form has set it.
    await rig.red.deploy([]);
    await rig.start({ chip, uarts, nodes, extra });
    await rig.completes('out', { payload: 'A' });
    await rig.send(0, '42 0A 43 0D 0A');
    assert.equal(String(await rig.sent(0, 3)), 'A\r\n');
    assert.deepEqual(await rig.payloads('in', 1), ['B\nC']);
    assert.deepEqual(rig.complaints(), []);
    rig.red.forget();
    // From MODE1 to the clock source, without the FIFO levels and what follows them.
    const settingsOf = (registers) => [...registers.slice(0x09, 0x11), ...registers.slice(0x13, 0x1f)];
    return (await rig.state()).ports
      .slice(0, 2)
      .map(({ baud, format, registers }) => [baud, format, settingsOf(registers)]);
  }

  it('set the chip as their clean forms do', async () => {
    const line = { parity: 'even', rs485: false, delimiter: '\\r\\n', append: '\\r\\n', strip: true };
    const clean = await registersFor({ clockHz: 3686400, address: 108 }, [{ ...line, baud: 9600 }, { baud: 115200 }]);
    assert.deepEqual(
      clean.map(([baud, format]) => `${baud} ${format}`),
      ['9600 8E1', '115200 8N1'],
    );
    const typed = { baud: ' 9600 ', parity: 'EVEN', rs485: '${RS485}', delimiter: '0D 0A', append: '0x0d0a' };
    for (const [address, baud] of [
      ['0X6c', '115,200'],
      ['0xD8', '115k2'],
    ]) {
      const uarts = [{ ...typed, strip: 'true' }, { baud }];
      assert.deepEqual(await registersFor({ clockHz: '3.6864 MHz', address }, uarts), clean);
    }
  });

  it('are refused by name where they are ambiguous or wrong, and no default is used', async () => {
    const uarts = [{ baud: '9.600' }, { delimiter: '0D0A' }];
    await rig.red.deploy(rig.flow({ uarts, nodes }));
    await rig.fails('out', { payload: 'A' }, /baud is "9.600", which could mean 9600 or 9.6/);
    await rig.fails('other', { payload: 'A' }, /delimiter is "0D0A", which could be text or hex/);
    await rig.red.shows('red', 'in', 'out', 'other');
    assert.deepEqual([rig.red.status('out').text, rig.red.status('other').text], ['bad baud', 'bad delimiter']);
    assert.equal(rig.red.logged('error').length, 2);
  });
});

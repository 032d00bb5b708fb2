'use strict';
const assert = require('node:assert/strict');
const { parseUart } = require('../../dist/src/line/settings');
const { ControlReader, settingsOf } = require('../../dist/src/host/handles/control');

const configOf = (raw) => ({ ...parseUart(raw).value, rts: true, receive: true, sleep: false, enabled: true });

describe('a control message', () => {
  let warnings;
  beforeEach(() => (warnings = []));
  /** Without the keys that are undefined. */
  const read = (payload, raw = {}) =>
    JSON.parse(
      JSON.stringify(new ControlReader('spi0.0/uart0', (text) => warnings.push(text)).read(payload, configOf(raw))),
    );

  it('only asks if it has none of the keys', () => {
    for (const payload of [undefined, null, 17, 'baud', {}, { other: 1 }]) assert.deepEqual(read(payload), {});
  });

  it("takes the serial node's names and texts, and a setting starts the port", () => {
    assert.deepEqual(read({ serialbaud: '19200', databits: '7', parity: 'even', stopbits: '2', bin: 'bin' }), {
      settings: { baud: 19200, dataBits: 7, parity: 'even', stopBits: 2, payload: 'buffer' },
      switches: { enabled: true },
    });
  });

  it('stops the port for any enabled but true', () => {
    for (const enabled of [false, 'false', 0, 1, null, 'yes'])
      assert.equal(read({ enabled, baud: 300 }).switches.enabled, false);
    for (const enabled of [true, 'true']) assert.equal(read({ enabled }).switches.enabled, true);
  });

  it('leaves a stopped port stopped with a switch of our own', () => {
    assert.deepEqual(read({ rts: false, receive: 'off', sleep: 1 }), {
      switches: { rts: false, receive: false, sleep: true },
    });
  });

  it('means the same when it comes again, whatever the port is set to by then', () => {
    const reader = new ControlReader('spi0.0/uart0', assert.fail);
    const edited = { baud: 19200, serialbaud: 9600, dataBits: 8, databits: 7 };
    for (const now of [{}, { baud: 19200, dataBits: 7 }, { baud: 300 }]) {
      assert.deepEqual(reader.read(edited, configOf(now)).settings, { baud: 19200, dataBits: 7 });
    }
    assert.equal(read({ baud: 19200, serialbaud: 9600, actualBaud: 9600 }, { baud: 19200 }).settings.baud, 19200);
  });

  it('refuses a setting under a wrong name', () => {
    assert.throws(() => read({ baudRate: 300 }), /baudRate is 300, but no setting has that name. Name it baud/);
  });

  it('takes the changed one of two names for a setting', () => {
    assert.equal(read({ baud: 9600, serialbaud: 300 }).settings.baud, 300);
    assert.equal(read({ baud: 300, serialbaud: 9600 }).settings.baud, 300);
    assert.equal(read({ baud: 300, serialbaud: '9600' }).settings.baud, 300);
    assert.equal(read({ baud: '300', serialbaud: 300 }).settings.baud, 300);
    assert.throws(() => read({ baud: 300, serialbaud: 600 }), /Give only one/);
  });

  it('changes the way to split only where the port has the size for it', () => {
    assert.equal(read({ out: 'interbyte' }, { silenceMs: 20 }).settings.split, 'silence');
    assert.equal(read({ out: 'count' }, { split: 'length', length: 4 }).settings.split, 'length');
    for (const out of ['count', 'interbyte', 'time']) assert.throws(() => read({ out }), /no \w+ to split by/);
  });

  it('warns of what the serial node could set and this chip cannot', () => {
    read({ serialport: 'spi0.0/uart0', dtr: 'none', dsr: 'none', cts: true });
    assert.deepEqual(warnings, []);
    read({ serialport: '/dev/ttyUSB0', dtr: 'high', cts: 'low' });
    assert.deepEqual(
      warnings.map((text) => text.split(' ')[0]),
      ['serialport', 'dtr', 'cts'],
    );
  });

  it('reports rts as none while the chip has the pin', () => {
    const rts = (raw, clockOnRts = false) => settingsOf(configOf(raw), clockOnRts).rts;
    assert.deepEqual([rts({}), rts({ flow: 'rtscts', flowDirection: 'transmit' })], [true, true]);
    assert.deepEqual(
      [rts({ rs485: true }), rts({ flow: 'rtscts' }), rts({ floatRts: true }), rts({}, true)],
      Array(4).fill('none'),
    );
  });
});

'use strict';
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { parseUart } = require('../../dist/src/line/settings');
const { line, refused, SEEDED } = require('../chip/support');

describe('parseUart', () => {
  it('reads further start markers as a text or a list, and a trailer that is a line', () => {
    const starts = (otherStarts) => line({ start: '$', otherStarts }).otherStarts;
    const expected = [[0x21], [0xb5, 0x62], [0x2c]];
    for (const given of ['!, B5 62, \\x2c', ['!', '0xB562', ','], expected]) assert.deepEqual(starts(given), expected);
    assert.deepEqual(
      [' Line', '2'].map((trailer) => line({ trailer }).trailer),
      ['line', 2],
    );
  });

  it('refuses markers and trailers that cannot work', () => {
    for (const [raw, pattern] of [
      [{ otherStarts: '!' }, /no first start marker/],
      [{ start: '$', otherStarts: '$GP' }, /one start marker holds another/],
      [{ start: '$', otherStarts: '!, \\q' }, /otherStarts holds .*unknown escape/],
      [{ start: '$', otherStarts: [''] }, /empty/],
      [{ trailer: 'lines' }, /or "line"/],
      [{ delimiter: '\\x03', checksum: 'bcc' }, /Trailer \(trailer\) to 1/],
    ]) {
      assert.match(parseUart(raw).problems[0].message, pattern);
    }
  });

  it('has the documented defaults', () => {
    const defaults = {
      ...{ uart: 0, baud: 9600, dataBits: 8, parity: 'none', stopBits: 1, flow: 'none', flowDirection: 'both' },
      ...{
        haltLevel: 96,
        resumeLevel: 48,
        xon: [0x11],
        xoff: [0x13],
        rs485: false,
        echoSuppression: false,
        irda: 'off',
      },
      ...{
        split: 'delimiter',
        delimiter: [10],
        start: [],
        otherStarts: [],
        strip: false,
        trailer: 0,
        silenceMs: 0,
        maxFrame: 65536,
      },
      ...{
        payload: 'string',
        encoding: 'utf8',
        append: [],
        responseMs: 1000,
        guardMs: 100,
        broadcastMs: 100,
        pauseMs: 0,
        maxQueue: 1000,
      },
    };
    assert.deepEqual(line(), { ...line(), ...defaults });
  });

  it('gives the same for settings as typed and in their clean form', () => {
    assert.deepEqual(
      line({
        uart: '1',
        baud: '115k2',
        dataBits: ' 7',
        parity: 'EVEN',
        rs485: 'false',
        delimiter: '0D 0A',
        encoding: 'UTF-8',
      }),
      line({ uart: 1, baud: 115200, dataBits: 7, parity: 'even', rs485: false, delimiter: [13, 10] }),
    );
  });

  it('suppresses the echo on RS-485 unless told not to', () => {
    assert.equal(line({ rs485: true, echoSuppression: '' }).echoSuppression, true);
    assert.equal(line({ rs485: true, echoSuppression: 'false' }).echoSuppression, false);
  });

  it('names the setting whose variable is not set, and uses no default rate', () => {
    assert.equal(refused(parseUart({ baud: '${BAUD}' }), 'baud', /baud.*BAUD/).code, 'ENV_UNSET');
    refused(parseUart({ dataBits: '${BITS}', stopBits: 1.5 }), 'dataBits');
  });

  it('is not blocked by fields that do not apply', () => {
    const junk = {
      haltLevel: 3,
      xon: '\\q',
      setupBits: 99,
      station: 'x',
      length: -1,
      prefixType: 'big',
      windowMs: '${UNSET}',
    };
    assert.deepEqual(line(junk), line());
    assert.equal(line({ split: 'length', length: 4, delimiter: '\\q', trailer: 'x' }).length, 4);
    line({ flow: 'rtscts', flowDirection: 'transmit', haltLevel: 3 });
  });

  it('asks for the one setting that a way of splitting cannot do without', () => {
    for (const [split, setting] of Object.entries({ length: 'length', silence: 'silenceMs', timeout: 'windowMs' })) {
      refused(parseUart({ split }), setting, /missing/);
      refused(parseUart({ split, [setting]: 0 }), setting, /too low/);
    }
  });

  const XON = { flow: 'xonxoff' };
  for (const [raw, setting, ...patterns] of [
    [{ rs485: true, flow: 'rtscts' }, 'flow', /RS-485/, /RTS\/CTS/],
    [{ multidrop: true, parity: 'odd' }, 'parity', /multidrop/, /odd parity/],
    [{ multidrop: true, dataBits: 7 }, 'dataBits', /multidrop/, /7 data bits/],
    [{ multidrop: true, ...XON }, 'flow', /multidrop/, /XON\/XOFF/],
    [{ multidrop: true, special: '$' }, 'special', /multidrop/, /special/],
    [{ stopBits: '1,5' }, 'stopBits', /1\.5 stop bits/, /8 data bits/],
    [{ stopBits: 2, dataBits: 5 }, 'stopBits', /2 stop bits/, /5 data bits/],
    [{ floatRts: true, rs485: true }, 'floatRts', /floatRts/, /RS-485/],
    [{ floatRts: true, flow: 'rtscts' }, 'floatRts', /floatRts/, /RTS\/CTS/],
    [{ flow: 'rtscts', haltLevel: 100 }, 'haltLevel', /96 or 104/],
    [{ flow: 'rtscts', haltLevel: 128 }, 'haltLevel', /120/],
    [{ flow: 'rtscts', resumeLevel: 0 }, 'resumeLevel', /from 8/],
    [{ flow: 'rtscts', haltLevel: 48 }, 'resumeLevel', /resumeLevel 48/, /haltLevel 48/],
    [{ ...XON, xon: '0x1112' }, 'xoff', /xon has 2 bytes and xoff has 1/],
    [{ ...XON, xon: 'xyz' }, 'xon', /one or two/],
    [{ ...XON, xon: '0x13' }, 'xoff', /both 0x13/],
    [{ ...XON, xon: '0x91', dataBits: 7 }, 'xon', /0x91/, /7 data bits/],
    [{ ...XON, special: 'xyz' }, 'special', /3 special/, /XON\/XOFF/],
    [{ ...XON, special: '$', xon: '0x1111', xoff: '0x1313' }, 'special', /two-byte XON\/XOFF/],
    [{ ...XON, special: '0x13' }, 'special', /0x13/, /XON\/XOFF/],
    [{ ...XON, special: '$', flowDirection: 'receive' }, 'special', /receiving only/],
    [{ special: 'vwxyz' }, 'special', /at most 4/],
    [{ delimiter: [] }, 'delimiter', /at least one/],
    [{ split: 'length', length: 100, maxFrame: 64 }, 'length', /100/, /maxFrame is 64/],
    [{ split: 'prefix', prefixOffset: 7, prefixType: 'uint16be', maxFrame: 8 }, 'prefixOffset', /9 bytes/],
  ]) {
    it(`refuses ${JSON.stringify(raw)}`, () => void refused(parseUart(raw), setting, ...patterns));
  }

  it('warns that loopback hears nothing with the echo suppressed', () => {
    assert.equal(parseUart({ loopback: true, rs485: true }).warnings[0].setting, 'loopback');
  });

  it('takes its own result unchanged, also after JSON, and with a new rate', () => {
    const some = fc.constantFrom;
    const settings = fc.record(
      {
        baud: some('45.45', '115,200', 250000),
        parity: some('N', 'odd'),
        flow: some('none', 'RTS/CTS', 'xonxoff'),
        flowDirection: some('receive', 'transmit'),
        rs485: fc.boolean(),
        holdBits: some('3'),
        multidrop: fc.boolean(),
        station: some('0', '0x42'),
        stationFromPins: fc.boolean(),
        special: some('', '\\r\\r$'),
        split: some('delimiter', 'length', 'prefix', 'silence', 'timeout', 'none'),
        ...{
          length: some('12'),
          silenceMs: some('1,5'),
          windowMs: some('2 s'),
          start: some('\\x02'),
          prefixAdjust: some(-1),
        },
      },
      { requiredKeys: ['length', 'silenceMs', 'windowMs'] },
    );
    fc.assert(
      fc.property(settings, (raw) => {
        const first = parseUart(raw);
        fc.pre(first.ok);
        assert.deepEqual(line(JSON.parse(JSON.stringify(first.value))), first.value);
        assert.deepEqual(line({ ...first.value, baud: '19200' }), { ...first.value, baud: 19200 });
      }),
      SEEDED,
    );
  });
});

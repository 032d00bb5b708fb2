'use strict';
const assert = require('node:assert/strict');
const { running, bytes, hex, near, WORD } = require('./rig');

function withCrc(frame) {
  let crc = 0xffff;
  for (const byte of frame) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xa001 : crc >> 1;
  }
  return Buffer.from([...frame, crc & 0xff, crc >> 8]);
}

function meter() {
  const r = running({ wiring: 'devices' });
  /** Sends a unit and PDU, and returns those of the reply. */
  const ask = (request) => {
    r.spi(`80 ${hex(withCrc(bytes(request)))}`);
    r.wait(150);
    const reply = bytes(r.drain());
    if (reply.length > 0) assert.deepEqual(reply, withCrc(reply.subarray(0, -2)));
    return hex(reply.subarray(0, -2));
  };
  return { ...r, ask };
}

describe('simulated energy meter', () => {
  it('answers after 3.5 characters', () => {
    const { spi, wait, events } = meter();
    spi('80 01 03 00 00 00 02 C4 0B');
    wait(30);
    near(events('R')[0].at - events('T')[7].at, 4.5 * WORD);
    assert.equal(events('R').length, 9);
  });

  it('has readings that change and agree with each other', () => {
    const { ask, wait } = meter();
    const read = (code) => {
      const data = bytes(ask(`01 ${code} 0000 0018`)).subarray(3);
      const [volts, amperes, watts, factor, hertz, kwh] = [0, 4, 8, 12, 16, 20].map((at) => data.readFloatBE(at));
      near(volts, 230, 5);
      near(hertz, 50, 0.1);
      near(volts * amperes * factor, watts, 0.01);
      near(data.readInt16BE(28), 240, 30);
      assert.equal(data.toString('latin1', 32), 'MAX3109 SIM EM-1');
      return { watts, kwh, uptime: data.readUInt32BE(24) };
    };
    const first = read('04');
    wait(1850);
    const second = read('03');
    assert.notEqual(first.watts, second.watts);
    near((second.kwh - first.kwh) * 3.6e6, first.watts + second.watts, 50);
    assert.deepEqual([first.uptime, second.uptime], [0, 2]);
  });

  it('keeps what is written to its registers', () => {
    const { ask } = meter();
    assert.equal(ask('01 06 0064 0012'), '01 06 00 64 00 12');
    assert.equal(ask('01 16 0064 00F2 0025'), '01 16 00 64 00 F2 00 25');
    assert.equal(ask('01 10 0162 0002 04 AABB CCDD'), '01 10 01 62 00 02');
    assert.equal(ask('01 03 0162 0002'), '01 03 04 AA BB CC DD');
    assert.equal(ask('01 17 0064 0002 0065 0001 02 1234'), '01 17 04 00 17 12 34');
  });

  it('keeps its coils, and shows them on its inputs', () => {
    const { ask } = meter();
    assert.equal(ask('01 0F 0003 000A 02 CD 01'), '01 0F 00 03 00 0A');
    assert.equal(ask('01 05 000F FF00'), '01 05 00 0F FF 00');
    assert.equal(ask('01 01 0000 0010'), '01 01 02 68 8E');
    assert.equal(ask('01 02 0003 0004'), '01 02 01 0D');
  });

  it('identifies itself', () => {
    const { ask } = meter();
    assert.equal(ask('01 2B 0E 04 02'), '01 2B 0E 04 81 00 00 01 02 03 31 2E 30');
    assert.match(ask('01 2B 0E 01 00'), /^01 2B 0E 01 81 00 00 03 00 10 6E 6F 64 65/);
  });

  for (const [what, request, reply] of [
    ['an unknown function', '01 41', '01 C1 01'],
    ['a read past the readings', '01 04 0017 0002', '01 84 02'],
    ['a holding register read as input', '01 04 0064 0001', '01 84 02'],
    ['a read past register 355', '01 03 0163 0002', '01 83 02'],
    ['a write to a reading', '01 06 0000 0001', '01 86 02'],
    ['coil 16', '01 05 0010 FF00', '01 85 02'],
    ['126 registers', '01 03 0064 007E', '01 83 03'],
    ['a coil value other than on or off', '01 05 0000 0001', '01 85 03'],
    ['a wrong byte count', '01 10 0064 0002 02 0001', '01 90 03'],
    ['a request cut short', '01 17 0064', '01 97 03'],
  ]) {
    it(`refuses ${what}`, () => assert.equal(meter().ask(request), reply));
  }

  it('is silent on a bad CRC, another unit and a broadcast, which it obeys', () => {
    const { ask, spi, wait, drain } = meter();
    spi('80 01 03 00 00 00 02 C4 0C');
    wait(50);
    assert.deepEqual([drain(), ask('02 06 0065 0009'), ask('00 06 0064 0007')], ['', '', '']);
    assert.equal(ask('01 03 0064 0002'), '01 03 04 00 07 00 00');
  });
});

describe('simulated NMEA receiver', () => {
  function listen({ wait, drain }, ms) {
    let text = '';
    for (let passed = 0; passed < ms; passed += 100) {
      wait(100);
      text += bytes(drain(1)).toString('latin1');
    }
    return text.split(/(?<=\r\n)/);
  }

  it('sends GGA and RMC each second, with checksums and a moving position', () => {
    const lines = listen(running({ wiring: 'devices' }), 2500);
    assert.equal(lines.length, 4);
    for (const line of lines) {
      const [, body, checksum] = /^\$(.*)\*([0-9A-F]{2})\r\n$/.exec(line);
      assert.equal(hex([Buffer.from(body).reduce((sum, byte) => sum ^ byte)]), checksum);
      assert.ok(line.length <= 82);
    }
    assert.match(lines[0], /^\$GPGGA,120001\.00,5128\.\d{4},N,00000\.\d{4},E,1,09,0\.9,40\.1,M,45\.4,M,,\*/);
    assert.match(lines[3], /^\$GPRMC,120002\.00,A,5128\.\d{4},N,00000\.\d{4},E,10\.2,92\.4,010125,,,A\*/);
    assert.notEqual(lines[0].split(',')[4], lines[2].split(',')[4]);
  });

  it('is quiet without a clock, and its calendar goes on', () => {
    const r = running({ wiring: 'devices' });
    r.spi('A9 20');
    r.wait(12 * 3600e3 + 500);
    assert.equal(r.port(1).farQueued, 0);
    r.spi('A9 00');
    assert.match(listen(r, 1000)[1], /^\$GPRMC,000001\.00,.*,020125,/);
  });

  it('does not pile up while it is halted', () => {
    const { spi, wait, port } = running({ wiring: 'devices' });
    spi('AF 12, B3 01');
    wait(60_000);
    assert.ok(port(1).farQueued < 2 * 82);
  });
});

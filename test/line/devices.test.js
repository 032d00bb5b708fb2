'use strict';
// Each preset, on bytes that are built from its protocol's rules.
const assert = require('node:assert/strict');
const { crc16, crc16modbus, crc16kermit } = require('crc');
const { PRESETS } = require('../../dist/src/line/settings/presets');
const { CHIP } = require('../simulation/world');
const { TELEGRAMS, TELEGRAM_FRAMING } = require('../support/telegrams');
const { textLine, tokens, told } = require('./text-line');

const bytes = (text) => Buffer.from(text, 'latin1');
const text = (...values) => Buffer.from(values.flat()).toString('latin1');
const lowFirst = (crc) => text(crc & 0xff, crc >> 8);

describe('real devices', () => {
  it('NMEA: a cut sentence spares the next, and a wrong sum is marked (case 33)', () => {
    const line = textLine(PRESETS.nmea);
    line.say('0.0,T*0C\r\n$GPVTG,05$GPHDT,90.0,T*0C\r\n$GPHDT,91.0,T*0D\r\n$GPHDT,92.0,T*0D\r\n');
    assert.deepEqual(line.heard(), [
      '$GPVTG,05 partial',
      '$GPHDT,90.0,T*0C\r\n',
      '$GPHDT,91.0,T*0D\r\n',
      '$GPHDT,92.0,T*0D\r\n checksum',
    ]);
  });

  it('NMEA: position and AIS sentences on one line (case 48)', () => {
    const sentences = ['$GPHDT,1.0,T*34\r\n', '!AIVDM,1,1,,A,1000000000000000000000000000,0*27\r\n'];
    const line = textLine(PRESETS.nmea);
    line.say(...sentences, ...sentences);
    assert.deepEqual(line.heard(), [...sentences, ...sentences]);
  });

  for (const [name, uart] of [
    ['the preset', PRESETS.dsmr],
    ['a saved flow with a trailer of 6', { ...PRESETS.dsmr, trailer: 6 }],
  ]) {
    it(`DSMR: a CRC without its leading zeros, under ${name} (case 47)`, () => {
      const body = (kWh) => `/XYZ5 HEAT\r\n\r\n1-0:1.8.1(${kWh}.000*kWh)\r\n!`;
      const digitsOf = (kWh) => crc16(body(kWh)).toString(16).toUpperCase();
      const telegrams = [1, 2, 4].map((length) => {
        let kWh = 100000;
        while (digitsOf(kWh).length !== length) kWh++;
        return `${body(kWh)}${digitsOf(kWh)}\r\n`;
      });
      telegrams.push(`${body(996994)}FBE\r\n`);
      const wrong = ['FBF', 'FB', 'FBE0', '0FBEE', ''].map((digits) => `${body(996994)}${digits}\r\n`);
      const line = textLine(uart);
      line.say(...telegrams, ...wrong);
      assert.deepEqual(line.heard(), [...telegrams, ...wrong.map((each) => `${each} checksum`)]);
    });
  }

  it('a meter whose frames open and close with one flag, plugged in during a frame (case 50)', () => {
    const uart = { baud: 19200, split: 'prefix', start: '0x7E', prefixOffset: 1, prefixType: 'uint16be' };
    const frame = `\x7e\xa0\x2a${'A'.repeat(40)}\x7e`;
    const line = textLine({ ...uart, prefixAdjust: 2 - 0xa000 });
    line.say('AA\x7e', ...Array(8).fill([5, frame]).flat());
    assert.deepEqual(line.heard(), ['\x7e overflow partial', ...Array(8).fill(frame)]);
  });

  it('IEC 62056-21: an identification, blocks with any check byte, and lone answers, through a head that echoes', () => {
    const checked = (block) => block + text(bytes(block.slice(1)).reduce((sum, byte) => sum ^ byte));
    const line = textLine(PRESETS.iec62056);
    const ask = (request, reply) => line.ask(request, [request, 200, reply]).told;
    assert.equal(ask('/?!\r\n', '/XYZ5METER\r\n'), '/XYZ5METER\r\n');
    assert.equal(ask('\x06001\r\n', '\x01P0\x02(1234)\x03d'), '\x01P0\x02(1234)\x03d');
    assert.equal(ask(checked('\x01P1\x02(0)\x03'), '\x06'), '\x06');
    assert.equal(ask(checked('\x01R1\x029.9()\x03'), '\x15'), '\x15');
    assert.equal(ask('\x06000\r\n', '\x021.8.0(5)\r\n!\r\n\x03x'), '\x021.8.0(5)\r\n!\r\n\x03x checksum');
    const before = line.heard().length;
    const blocks = Array.from({ length: 96 }, (_, i) => checked(`\x02(m/${text(0x20 + i)})\x03`));
    line.say(...blocks);
    assert.deepEqual(line.heard().slice(before), blocks);
  });

  describe('IEC 62056-21, mode C (case 51)', () => {
    const ACKNOWLEDGE = '\x06050\r\n';
    const data = `${'1.8.0(001234.5*kWh)\r\n'.repeat(20)}!\r\n\x03`;
    // The twenty equal lines cancel out: 0x21 ^ 0x0d ^ 0x0a ^ 0x03.
    const block = `\x02${data}\x25`;

    /** The meter hears at 300 baud, and answers at 9600 so long after the last stop bit. */
    function readOut({ world, port }, { afterMs, reply = block, echo = '', ...options }) {
      const { chip, clock } = world;
      chip.far(0, 300, '7E1');
      const sent = () => chip.log().filter(({ kind }) => kind === 'T');
      const before = sent().length;
      const { answers } = world.call(port, 'request', { bytes: bytes(ACKNOWLEDGE) }, { replyBaud: 9600, ...options });
      world.run(1000, () => chip.state().ports[0].txLevel > 0);
      if (echo) chip.send(0, tokens(echo));
      while (sent().length < before + 6) world.run(1);
      const ends = sent().slice(before);
      assert.equal(text(ends.map(({ value }) => value)), ACKNOWLEDGE);
      assert.equal(Math.round(ends[5].at - ends[0].at), 167);
      world.run(ends[5].at + afterMs - clock.now());
      chip.far(0, 9600, '7E1');
      if (reply) chip.send(0, tokens(reply));
      world.run(5000, () => answers.length);
      return [answers[0].value.timedOut, told(answers[0].value.frame)];
    }

    for (const kind of ['spi', 'i2c']) {
      it(`reads the reply at replyBaud, checks it, and sends the next request at 300 again, on ${kind}`, () => {
        const line = textLine(PRESETS.iec62056, { bus: { kind } });
        assert.deepEqual(readOut(line, { afterMs: 200 }), [false, block]);
        assert.deepEqual(readOut(line, { afterMs: 20, echo: ACKNOWLEDGE }), [false, block]);
        assert.deepEqual(readOut(line, { afterMs: 200, reply: '', timeoutMs: 500 }), [true, undefined]);
        assert.deepEqual(readOut(line, { afterMs: 200, reply: `\x02${data}x` }), [false, `\x02${data}x checksum`]);
        line.world.run(50);
        line.world.chip.far(0, 300, '7E1');
        line.say('/XYZ5\r\n');
        assert.equal(line.heard().at(-1), '/XYZ5\r\n');
      });
    }

    it('keeps a write back until the UART has its own rate again', () => {
      const { world, port } = textLine(PRESETS.iec62056);
      const asked = world.call(port, 'request', { bytes: bytes('?') }, { replyBaud: 9600, timeoutMs: 500 });
      world.run(200);
      world.call(port, 'write', { bytes: bytes('AB') });
      world.run(2000);
      const [, a, b] = world.chip.log().filter(({ kind }) => kind === 'T');
      assert.deepEqual([a.at > asked.answers[0].at, Math.round(b.at - a.at)], [true, 33]);
    });

    it('sends nothing if the chip cannot reach replyBaud', () => {
      const { world, port } = textLine(PRESETS.iec62056, { chip: { pll: 'off' } });
      const { answers } = world.call(port, 'request', { bytes: bytes('?') }, { replyBaud: 5e6 });
      world.run(500);
      assert.match(answers[0].error.message, /replyBaud/);
      assert.deepEqual(
        world.chip.log().filter(({ kind }) => kind === 'T'),
        [],
      );
    });
  });

  it('M-Bus: the longest reply, after the longest wait (case 49)', () => {
    const line = textLine(PRESETS.mbus);
    for (const [waitMs, length] of [
      [150, 247],
      [188, 255],
    ]) {
      const reply = text(0x68, length, length, 0x68, Array(length).fill(1), length, 0x16);
      const { timedOut, told } = line.ask('\x10\x5b\x01\x5c\x16', [waitMs, reply]);
      assert.deepEqual([timedOut, told], [false, reply]);
    }
  });

  describe('a smart meter (case 34)', () => {
    const [telegrams, plain] = [TELEGRAMS, TELEGRAM_FRAMING];
    function receive(uart, errataNs) {
      const line = textLine(uart, { errataNs });
      line.say(...telegrams.flatMap((each) => [each, 30]));
      const { answers } = line.world.call(CHIP, 'report');
      line.world.run(10);
      return { heard: line.heard(), counts: answers[0].value.ports[0].counts };
    }

    it('has no telegram marked without the erratum', () => {
      assert.equal(telegrams[0].length, 917);
      assert.deepEqual(receive(plain, 0).heard, telegrams);
    });

    it('has every telegram marked that the erratum has changed', () => {
      const changed = receive(plain, 100).heard.filter((heard, i) => heard !== telegrams[i]);
      assert.ok(changed.length > 5);
      assert.deepEqual(
        changed.filter((heard) => !heard.endsWith(' doubled')),
        [],
      );
    });

    for (const [name, uart] of [
      ['its checksum', { ...plain, checksum: 'dsmr' }],
      ['the preset', PRESETS.dsmr],
    ]) {
      it(`has them mended by ${name}, and the mends counted`, () => {
        const { heard, counts } = receive(uart, 100);
        const unmarked = heard.filter((each) => each.endsWith('\n'));
        assert.ok(unmarked.length >= 18 && counts.mends > 5, `${unmarked.length} whole, ${counts.mends} mended`);
        assert.deepEqual(
          unmarked.filter((each) => !telegrams.includes(each)),
          [],
        );
      });
    }
  });

  it('SML: files with padding, after half of one', () => {
    const file = (body) => {
      const pad = -body.length & 3;
      const summed = `\x1b\x1b\x1b\x1b\x01\x01\x01\x01${body}${'\0'.repeat(pad)}\x1b\x1b\x1b\x1b\x1a${text(pad)}`;
      // X-25 is Kermit's CRC, begun and ended inverted.
      return summed + lowFirst(crc16kermit(bytes(summed), 0xffff) ^ 0xffff);
    };
    const files = ['v\x05\x01\x1b\x1a', 'v\x07\0\0\xff\x1b\x1b\x1b'].map(file);
    const damaged = files[0].replace('v', 'w');
    const line = textLine(PRESETS.sml);
    line.say(files[0].slice(9), ...files, damaged);
    assert.deepEqual(line.heard(), [...files, `${damaged} checksum`]);
  });

  it('VE.Direct: any check byte, and a HEX message inside a block', () => {
    const block = (volts) => {
      const fields = `\r\nPID\t0xA053\r\nV\t${volts}\r\nH\t${text(0x30 + (volts % 64))}\r\nChecksum\t`;
      return fields + text(-bytes(fields).reduce((sum, byte) => sum + byte) & 0xff);
    };
    const blocks = Array.from({ length: 64 }, (_, i) => block(12000 + 13 * i));
    blocks[3] = blocks[3].replace('\r\nV', ':A0102000543\n\r\nV');
    const line = textLine(PRESETS.vedirect);
    line.say(blocks[0].slice(9), ...blocks);
    assert.deepEqual(line.heard(), [`${blocks[0].slice(9)} checksum`, ...blocks]);
  });

  it('M-Bus: a lone acknowledgement, and a long frame that holds its own markers', () => {
    const data = [0x08, 0x01, 0x72, 0x68, 0x16, 0xe5, 0x10, 0x16];
    const long = text(0x68, data.length, data.length, 0x68, data, data.reduce((a, b) => a + b) & 0xff, 0x16);
    const line = textLine(PRESETS.mbus);
    assert.equal(line.ask('\x10\x40\x01\x41\x16', [20, '\xe5']).told, '\xe5');
    assert.equal(line.ask('\x10\x5b\x01\x5c\x16', [20, long]).told, long);
  });

  for (const echoes of [true, false]) {
    it(`an AT modem with its echo ${echoes ? 'on' : 'off'} (case 36)`, () => {
      const line = textLine(PRESETS.modem);
      const ask = (command, answer, options) => {
        const { frame, told, tookMs } = line.ask(command, [echoes ? command : '', 5, answer], options);
        assert.ok(tookMs < 50);
        return [told, frame.replyEnd];
      };
      assert.deepEqual(ask('AT+CSQ\r', '\r\n+CSQ: 17,0\r\n\r\nOK\r\n'), ['+CSQ: 17,0\n\nOK', 'OK']);
      line.say('\r\nRING\r\n');
      assert.deepEqual(ask('AT+BAD\r', '\r\nERROR\r\n'), ['ERROR', 'ERROR']);
      assert.deepEqual(ask('AT+CMGS="1"\r', '\r\n> '), ['> ', '>']);
      assert.deepEqual(ask('ATI\r', '\r\nSIM800\r\n', { replyEnds: ['SIM'] }), ['SIM800', 'SIM']);
      assert.ok(line.heard().includes('RING'));
    });
  }

  it('an AT modem that stops short of its last line gives what came, at the time-out', () => {
    const reply = textLine(PRESETS.modem).ask('AT\r', ['\r\none\r\ntw']);
    assert.deepEqual([reply.timedOut, reply.told], [true, 'one\ntw partial']);
  });

  it('DMX in: a packet between each two breaks (case 35)', () => {
    const packet = '\0' + '\0\0\xff\0'.repeat(50);
    const line = textLine(PRESETS.dmxIn);
    line.say(
      '\xff\0',
      ...Array(6)
        .fill([['break'], packet])
        .flat(),
      ['break'],
    );
    assert.deepEqual(line.heard(), Array(6).fill(packet));
  });

  it('SDI-12: a command on one wire, which echoes its break too', () => {
    const line = textLine(PRESETS.sdi12);
    assert.equal(line.ask('0I!', [['break'], '0I!', 10, '013ACME\r\n'], {}, { breakMs: 15 }).told, '013ACME');
  });

  it('a frame of a fixed length is mended by its Modbus CRC, though the copy has pushed its end out', () => {
    const frames = Array.from({ length: 30 }, (_, i) => {
      const body = text(Array.from({ length: 198 }, (_, at) => (at * 7 + i) % 251));
      return body + lowFirst(crc16modbus(bytes(body)));
    });
    const line = textLine({ baud: 115200, split: 'length', length: 200, checksum: 'crc16-modbus' }, { errataNs: 1000 });
    line.say(...frames.flatMap((frame) => [frame, 20]));
    assert.deepEqual(line.heard(), frames);
  });
});

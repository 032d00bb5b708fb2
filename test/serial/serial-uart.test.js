'use strict';
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Unescaper } = require('../../dist/src/serial/marks');
const { cannotTake } = require('../../dist/src/serial/os-port');
const { ProgramFormat } = require('../../dist/src/tty/service/program-format');
const { sealed, show } = require('../modbus/wire');
const { bytesOf, counting } = require('../support/flows');
const { Bench } = require('./bench');

const REMOTE = require.resolve('../../dist/src/tcp/rfc2217/service');
const SEEDED = { seed: 3109, numRuns: 60 };
const RAW = { split: 'none', payload: 'buffer' };
const [READ, WRITE] = [bytesOf('03 0005 0001'), bytesOf('06 0005 1234')];
const received = (bench) => Buffer.concat(bench.frames.map(({ bytes }) => bytes));
const functions = (bench) => bench.sent.map(({ bytes }) => bytes[1]);

/** A frame in Modbus ASCII: its LRC makes the sum of the bytes 0. */
function inAscii(body) {
  const lrc = -body.reduce((sum, byte) => sum + byte) & 0xff;
  return Buffer.from(
    `:${Buffer.of(...body, lrc)
      .toString('hex')
      .toUpperCase()}\r\n`,
  );
}

/** Unit 1, which answers in the framing that it is asked in, with holding registers that start at their addresses. Gives them. */
function attachSlave(bench, afterMs = 5) {
  const registers = Array.from({ length: 200 }, (_, i) => i);
  bench.hears = (frame, at) => {
    const isAscii = frame[0] === 0x3a;
    const request = isAscii ? Buffer.from(frame.toString('latin1', 1), 'hex') : frame;
    if (request[0] !== 1) return;
    const [address, number] = [request.readUInt16BE(2), request.readUInt16BE(4)];
    if (request[1] === 6) registers[address] = number;
    const values = registers.slice(address, address + number).flatMap((value) => [value >> 8, value & 0xff]);
    const reply = [1, 3, values.length, ...values];
    bench.send(request[1] === 6 ? frame : isAscii ? inAscii(reply) : sealed(show(reply)), at + afterMs);
  };
  return registers;
}

describe('a UART on a serial port', () => {
  describe('with Modbus', () => {
    it('gives each value as it is, and confirms no write that was not made, whatever the adapter does', () => {
      const request = fc.record({
        unit: fc.constantFrom(1, 1, 2),
        writes: fc.boolean(),
        address: fc.nat(70),
        number: fc.integer({ min: 1, max: 125 }),
      });
      const adapter = fc.record({ echoes: fc.boolean(), handOverMs: fc.constantFrom(1, 4, 16) });
      const line = fc.record({
        baud: fc.constantFrom(1200, 9600, 19200, 115200),
        afterMs: fc.nat(60),
        modbusFraming: fc.constantFrom('rtu', 'ascii'),
      });
      const stalls = fc.array(fc.constantFrom(0, 0, 0, 0.3, 3, 40), { minLength: 1, maxLength: 13 });
      const property = fc.property(adapter, line, stalls, fc.array(request, { maxLength: 8 }), (...drawn) => {
        const [options, { afterMs, ...uart }, late, requests] = drawn;
        let wakes = 0;
        const bench = new Bench({ ...uart, rs485: true }, { ...options, lateness: () => late[wakes++ % late.length] });
        const registers = attachSlave(bench, afterMs);
        for (const { unit, writes, address, number } of requests) {
          const pdu = Buffer.of(writes ? 6 : 3, 0, address, 0, number);
          const values = registers.slice(address, address + number).flatMap((value) => [0, value]);
          const expected = writes ? pdu : Buffer.of(3, values.length, ...values);
          assert.deepEqual(bench.ask(unit, pdu), unit === 1 ? expected : 'TIMEOUT');
          if (writes && unit === 1) assert.equal(registers[address], number);
        }
        assert.deepEqual(bench.frames, []);
      });
      fc.assert(property, SEEDED);
    });

    for (const echoes of [false, true]) {
      it(`reads before the first write, and before no other, on an adapter ${echoes ? 'with' : 'without'} echo`, () => {
        const bench = new Bench({ rs485: true }, { echoes });
        attachSlave(bench);
        assert.deepEqual([bench.ask(1, WRITE), bench.ask(1, WRITE)], [WRITE, WRITE]);
        assert.deepEqual(functions(bench), [3, 6, 6]);
      });
    }

    it('takes a lone copy for a confirmation if echoSuppression is false', () => {
      const bench = new Bench({ rs485: true, echoSuppression: false });
      attachSlave(bench);
      assert.deepEqual(bench.ask(1, WRITE), WRITE);
      assert.deepEqual(functions(bench), [6]);
    });

    it('takes no echo for a confirmation where nothing has been said of RS-485 or echo', () => {
      const bench = new Bench({}, { echoes: true });
      assert.deepEqual([bench.ask(1, WRITE), bench.ask(1, WRITE)], ['CRC', 'CRC']);
    });

    it('takes no echo for a confirmation after the echo of a read has collided with a reply', () => {
      const bench = new Bench({}, { echoes: true, handOverMs: 1 });
      attachSlave(bench, 31.6);
      assert.deepEqual([bench.ask(1, READ), bench.ask(1, WRITE), bench.ask(2, WRITE)], ['CRC', 'CRC', 'CRC']);
    });

    it('takes no echo for a confirmation after the first echo was lost', () => {
      const bench = new Bench({ rs485: true });
      bench.call('write', { bytes: Buffer.from('lost') });
      bench.run(100);
      bench.echoes = true;
      assert.deepEqual([bench.ask(1, WRITE), bench.ask(1, WRITE)], ['CRC', 'TIMEOUT']);
    });

    it('learns anew when another adapter is plugged in', () => {
      const bench = new Bench({ rs485: true });
      attachSlave(bench);
      bench.ask(1, READ);
      bench.plugged = false;
      bench.run(200);
      Object.assign(bench, { plugged: true, echoes: true });
      bench.run(600);
      assert.equal(bench.ask(2, WRITE), 'TIMEOUT');
    });
  });

  it('ends a message at a silence, and never between the pieces of one', () => {
    const sizes = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1, maxLength: 5 });
    const property = fc.property(
      sizes,
      fc.constantFrom(9600, 115200),
      fc.nat(16),
      fc.nat(30),
      (lengths, baud, phase, late) => {
        const uart = { baud, split: 'silence', silenceMs: 4, payload: 'buffer' };
        const bench = new Bench(uart, { lateness: () => late });
        let at = bench.now + phase;
        for (const length of lengths) at = bench.send(counting(length), at) + 150;
        bench.run(at);
        assert.deepEqual(
          bench.frames.map(({ bytes }) => bytes),
          lengths.map((length) => counting(length)),
        );
      },
    );
    fc.assert(property, SEEDED);
  });

  it('drops the echo of plain bytes, and passes on what only begins like it', () => {
    const echoing = new Bench({ ...RAW, rs485: true }, { echoes: true });
    const plain = new Bench({ ...RAW, rs485: true });
    for (const bench of [echoing, plain]) {
      bench.hears = (_, at) => bench.send(Buffer.from('AT'), at);
      bench.call('write', { bytes: Buffer.from('ATI') });
      bench.run(200);
      assert.equal(received(bench).toString(), 'AT');
    }
  });

  it('sends a long message without a gap, and ends it with its last stop bit', () => {
    const bench = new Bench({ baud: 10_000 });
    const from = bench.now;
    const { at } = bench.call('write', { bytes: counting(5000) });
    assert.deepEqual(Buffer.concat(bench.sent.map(({ bytes }) => bytes)), counting(5000));
    assert.deepEqual([bench.sent.at(-1).at - from, at - from], [5000, 5000]);
  });

  it('sends a break between the messages around it', () => {
    const bench = new Bench({ baud: 10_000 });
    const from = bench.now;
    bench.start('write', { bytes: Buffer.from('AAA') });
    bench.call('write', { bytes: Buffer.from('B'), breakMs: 30 });
    assert.deepEqual(bench.breaks, [
      { on: true, at: from + 3 },
      { on: false, at: from + 33 },
    ]);
    assert.equal((bench.sent[1].at - from).toFixed(1), '34.2');
  });

  it('does not end a message that flow control holds, says so, and discards it at a flush', () => {
    const bench = new Bench({ flow: 'rtscts' });
    bench.stopped = true;
    const held = bench.start('write', { bytes: Buffer.from('old') });
    bench.run(4000);
    bench.service.postReports();
    assert.equal(
      bench.notices.findLast(({ type }) => type === 'troubles').troubles[0].text,
      'held by CTS, 1 message waiting',
    );
    bench.call('control', { flush: true });
    assert.equal(held.error.code, 'FLUSHED');
    bench.stopped = false;
    bench.call('write', { bytes: Buffer.from('new') });
    assert.deepEqual(
      bench.sent.map(({ bytes }) => String(bytes)),
      ['new'],
    );
  });

  const takes = ({ baud }) => {
    if (baud > 115200) throw cannotTake('/dev/ttyUSB0', 'baud', baud);
  };

  it('sends no request at another rate than its own, which the driver refuses', () => {
    const bench = new Bench({}, { takes });
    attachSlave(bench);
    for (const baud of [230400, 230400, 460800]) assert.equal(bench.ask(1, READ, 200, { baud }), 'INVALID');
    assert.deepEqual(bench.sent, []);
    assert.equal(show(bench.ask(1, READ, 200, { baud: 19200 })), '03 02 00 05');
    assert.equal(show(bench.ask(1, READ)), '03 02 00 05');
    assert.equal(bench.status.actualBaud, 9600);
  });

  it('sends nothing for a client of RFC 2217 whose rate the driver refuses, and tells its session', () => {
    const bench = new Bench({}, { takes });
    bench.call('openRole', 7, REMOTE, { readOnly: false, holdMs: 100 });
    bench.start('callRole', 7, { set: { baud: 230400 } });
    const outcomes = [
      bench.call('callRole', 7, { bytes: Buffer.of(1) }),
      bench.call('callRole', 7, { bytes: Buffer.of(2) }),
    ];
    for (const { error } of outcomes) assert.match(error.message, /baud is 230400, which \/dev\/ttyUSB0 cannot/);
    assert.deepEqual(bench.sent, []);
    assert.equal(bench.notices.filter(({ event }) => /baud is 230400/.test(event?.refused)).length, 1);
  });

  it("refuses a tty program's rate once the driver has", () => {
    const bench = new Bench({}, { takes });
    const [line] = bench.service.sessions.values().next().value.ports.values();
    const events = [];
    const program = new ProgramFormat(line, { baud: 9600, twoStopBits: false }, ({ event }) => events.push(event));
    program.follow({ baud: 230400, twoStopBits: false });
    bench.ask(1, READ, 200, program.format);
    program.changed();
    assert.deepEqual([events, program.baud, program.refusedBaud], [['rate', 'refused'], 9600, 230400]);
  });

  it('runs on as it was when the driver refuses a change', () => {
    const bench = new Bench({}, { takes });
    assert.match(
      bench.call('control', { settings: { baud: 3e6 } }).error.message,
      /baud is 3000000, which \/dev\/ttyUSB0 cannot/,
    );
    assert.deepEqual([bench.status.state, bench.status.config.baud], ['ready', 9600]);
    assert.equal(bench.call('control', { settings: { baud: 19200 } }).value.actualBaud, 19200);
  });

  it('refuses by name the messages that need the chip', () => {
    const bench = new Bench({});
    const outcomes = {
      sleep: bench.call('control', { switches: { sleep: true } }),
      shutdown: bench.call('control', { shutdown: true }),
      'trigger is 1': bench.call('control', { trigger: 1 }),
      'trigger is 2': bench.call('write', { bytes: Buffer.of(1), trigger: 2 }),
    };
    for (const [name, { error }] of Object.entries(outcomes))
      assert.match(`${error.code} ${error.message}`, new RegExp(`^NEEDS_CHIP ${name}`));
    assert.deepEqual(bench.sent, []);
  });

  it('fails what was leaving when it is unplugged, and marks the first byte afterwards', () => {
    const bench = new Bench(RAW);
    const leaving = bench.start('write', { bytes: counting(2000) });
    bench.run(10);
    bench.plugged = false;
    bench.run(200);
    assert.deepEqual([leaving.error.code, bench.status.error.code], ['UNPLUGGED', 'UNPLUGGED']);
    bench.plugged = true;
    bench.run(600);
    bench.send(Buffer.from('A'));
    bench.run(100);
    assert.deepEqual([bench.status.state, bench.frames[0].errors], ['ready', ['line']]);
  });

  it("reads the kernel's marks wherever a read cuts them", () => {
    const raw = bytesOf('41 FF FF 00 FF 00 00 FF 00 FF FF 00 42 43');
    for (let cut = 0; cut <= raw.length; cut++) {
      const unescaper = new Unescaper();
      const words = [raw.subarray(0, cut), raw.subarray(cut)].flatMap((part) => {
        const { bytes, marks } = unescaper.take(part, 'parity');
        return [...bytes].map((byte, at) => show([byte]) + (marks.find(({ from }) => from === at)?.error ?? ''));
      });
      assert.equal(words.join(' '), '41 FF 00 00break FFparity 42parity 43');
    }
  });
});

'use strict';
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { PendingReply } = require('../../../dist/src/modbus/framing');
const { hex, show, sealed, cut } = require('../wire');

const READ = hex('01 03 00 00 00 01 84 0A');
const REPLY = hex('01 03 02 00 2A 39 9B');
const WRITE = hex('01 06 00 01 00 03 98 0B');
const ok = (pdu) => ({ ok: true, pdu: hex(pdu) });
const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 6 });

/** Bytes are `early` if they come while the request leaves. */
function readerFor(request) {
  const pending = new PendingReply({ wordMs: 1 }, request, 0);
  const brief = (result) => (result?.ok ? { ok: true, pdu: result.reply.pdu } : result);
  return {
    receiver: pending.receiver,
    get missing() {
      return pending.receiver.missing;
    },
    push: (bytes, early) => brief(pending.push({ bytes, firstAt: early ? 1 : 500, lastAt: 500, marks: [] })),
    silence: () => brief(pending.heard(510)),
    timeout: (ms) => brief(pending.timeout(ms)),
  };
}

function feed(reader, pieces, early = false) {
  for (const piece of pieces) {
    const outcome = reader.push(piece, early);
    if (outcome) return outcome;
  }
  return undefined;
}

function assertHeardBack(outcome) {
  assert.equal(outcome.code, 'CRC');
  assert.match(outcome.message, /heard back.*echoSuppression/);
}

describe('the Modbus receiver, for a master', () => {
  it('completes a reply with its last byte, and counts down to it', () => {
    const reader = readerFor(READ);
    for (let i = 0; i < 6; i++) {
      assert.equal(reader.missing, 7 - i);
      assert.equal(reader.push(REPLY.subarray(i, i + 1), false), undefined);
    }
    assert.deepEqual(reader.push(REPLY.subarray(6), false), ok('03 02 00 2A'));
  });

  for (const [request, reply] of [
    ['01 00 00 00 0A', '01 02 35 02'],
    ['03 00 00 00 7D', '83 02'],
    ['05 00 01 FF 00', '05 00 01 FF 00'],
    ['08 00 00 12 34', '08 00 00 12 34'],
    ['0F 00 00 00 0A 02 35 02', '0F 00 00 00 0A'],
    ['10 00 00 00 01 02 00 07', '10 00 00 00 01'],
    ['11', '11 03 41 42 FF'],
    ['16 00 04 00 F2 00 25', '16 00 04 00 F2 00 25'],
    ['17 00 00 00 01 00 09 00 01 02 00 07', '17 02 12 34'],
    ['18 04 DE', '18 00 04 00 01 12 34'],
    ['2B 0E 01 00', '2B 0E 01 01 00 00 02 00 02 41 42 01 01 43'],
    ['41 01', 'C1 01'],
  ]) {
    it(`needs no silence to end ${reply}`, () => {
      assert.deepEqual(feed(readerFor(sealed(`01 ${request}`)), cut(sealed(`01 ${reply}`), [1])), ok(reply));
    });
  }

  it('skips stray bytes before and after the reply', () => {
    for (const heard of ['00 01 03 02 00 2A 39 9B', '00 01 03 02 00 2A 39 9B 00', '01 01 03 02 00 2A 39 9B']) {
      assert.deepEqual(readerFor(READ).push(hex(heard), false), ok('03 02 00 2A'));
    }
  });

  it('waits on through a silence after a stray byte, half a reply or the frame of another unit', () => {
    for (const [first, rest] of [
      [hex('FF'), REPLY],
      [hex('01'), REPLY],
      [REPLY.subarray(0, 4), REPLY.subarray(4)],
      [REPLY.subarray(0, 4), REPLY],
      [sealed('02 03 02 00 14'), REPLY],
      [sealed('02 03 06 01 83 02 00 00 00'), REPLY],
    ]) {
      const reader = readerFor(READ);
      assert.equal(reader.push(first, false), undefined);
      assert.equal(reader.silence(), undefined);
      assert.deepEqual(reader.push(rest, false), ok('03 02 00 2A'));
    }
  });

  it('fails a whole reply with a wrong CRC at the silence', () => {
    const reader = readerFor(READ);
    assert.equal(reader.push(hex('00 01 03 02 00 2A 39 9A'), false), undefined);
    const outcome = reader.silence();
    assert.equal(outcome.code, 'CRC');
    assert.match(outcome.message, /01 03 02 00 2A 39 9A/);
  });

  it('does not take an exception frame in the data of a reply for the reply', () => {
    const pdu = `03 06 ${show(sealed('01 83 02'))} 00`;
    assert.deepEqual(feed(readerFor(sealed('01 03 00 00 00 03')), cut(sealed(`01 ${pdu}`), [1])), ok(pdu));
  });

  it('ends a reply that does not state its length at the silence', () => {
    for (const [request, pdu, stray] of [
      [sealed('01 41 07'), '41 01 02 03', ''],
      [sealed('01 41 07'), '41 01 02 03', 'FF'],
      [sealed('01 08 00 15 00 03'), '08 00 15 00 03 01', 'FF'],
    ]) {
      const reader = readerFor(request);
      assert.equal(feed(reader, [hex('00'), sealed(`01 ${pdu}`), hex(stray)]), undefined);
      assert.deepEqual(reader.silence(), ok(pdu));
    }
    assert.equal(readerFor(sealed('01 41 07')).missing, 0);
  });

  it('takes a reply of an unexpected size, as of registers of 32 bits', () => {
    for (const pdu of ['03 04 00 00 00 2A', '03 06 00 00 00 2A 00 01']) {
      assert.deepEqual(feed(readerFor(READ), [hex('00'), sealed(`01 ${pdu}`)]), ok(pdu));
    }
  });

  it('does not take a frame that began before the request had left', () => {
    const reader = readerFor(READ);
    assert.equal(reader.push(sealed('01 03 02 11 11'), true), undefined);
    assert.equal(reader.silence(), undefined);
    assert.deepEqual(reader.push(REPLY, false), ok('03 02 00 2A'));
  });

  it('finds the reply behind early noise in the same bytes', () => {
    assert.deepEqual(readerFor(READ).push(Buffer.concat([hex('00'), REPLY]), true), ok('03 02 00 2A'));
  });

  describe('with the request heard back', () => {
    const many = sealed('01 10 00 00 00 02 04 80 00 43 66');
    for (const [request, reply, early] of [
      [READ, REPLY, true],
      [READ, REPLY, false],
      [READ, sealed('01 83 02'), true],
      [WRITE, WRITE, true],
      [many, sealed('01 10 00 00 00 02'), true],
      [many, sealed('01 10 00 00 00 02'), false],
    ]) {
      it(`fails ${show(request)} only once ${show(reply)} has passed (early: ${early})`, () => {
        const reader = readerFor(request);
        assert.equal(feed(reader, cut(request.subarray(0, -1), [3]), early), undefined);
        assert.equal(reader.push(request.subarray(-1), false), undefined);
        assert.equal(reader.silence(), undefined);
        assert.equal(reader.missing, request === READ ? 7 : 8);
        assert.equal(reader.push(reply.subarray(0, -1), false), undefined);
        assertHeardBack(reader.push(reply.subarray(-1), false));
      });
    }

    it('fails when echo and reply come in one piece', () => {
      assertHeardBack(readerFor(WRITE).push(Buffer.concat([WRITE, WRITE]), true));
    });

    it('never takes the echo of a write for its confirmation', () => {
      for (const heard of [WRITE, Buffer.concat([hex('00'), WRITE])]) {
        const reader = readerFor(WRITE);
        assert.equal(reader.push(heard, true), undefined);
        assert.equal(reader.silence(), undefined);
        assertHeardBack(reader.timeout(100));
      }
    });
  });

  it('says at the timeout what was heard, shortened', () => {
    assert.match(readerFor(READ).timeout(250).message, /Unit 1 .* timeout of 250 ms\. Nothing was heard/);
    const reader = readerFor(READ);
    reader.push(Buffer.alloc(5000, 0x1b), false);
    const { code, message } = reader.timeout(250);
    assert.equal(code, 'TIMEOUT');
    assert.match(message, /Heard (1B ){24}… \(5000 bytes\)/);
  });

  it('keeps no more than three frames of endless noise, and still finds the reply', () => {
    for (const request of [READ, sealed('01 41'), sealed('01 2B 0E 01 00')]) {
      const reader = readerFor(request);
      const noise = Buffer.alloc(100, Buffer.of(1, request[1], 2, 0xee));
      for (let i = 0; i < 500; i++) assert.equal(reader.push(noise, false), undefined);
      assert.ok(reader.receiver.pending < 768);
      const pdu = Buffer.of(request[1] | 0x80, 4);
      assert.deepEqual(reader.push(sealed([1, ...pdu]), false) ?? reader.silence(), { ok: true, pdu });
    }
  });

  it('yields only frames that are on the line with a good CRC, from any bytes cut anywhere', () => {
    const requests = [
      READ,
      WRITE,
      sealed('01 41 00'),
      sealed('01 2B 0E 01 00'),
      sealed('01 18 00 00'),
      sealed('01 11'),
    ];
    const part = fc.oneof(
      fc.uint8Array({ maxLength: 300, size: 'medium' }),
      fc.constantFrom(...requests, REPLY, sealed('01 83 02'), hex('01 03 02'), hex('01 2B 0E'), hex('01 18')),
    );
    const steps = fc.array(fc.tuple(fc.boolean(), fc.boolean()), { minLength: 1 });
    const property = fc.property(
      fc.constantFrom(...requests),
      fc.array(part),
      sizes,
      steps,
      (request, parts, by, plan) => {
        const line = Buffer.concat(parts);
        const reader = readerFor(request);
        for (const [i, piece] of cut(line, by).entries()) {
          const [early, silent] = plan[i % plan.length];
          const outcome = reader.push(piece, early && i < 3) ?? (silent ? reader.silence() : undefined);
          assert.ok(reader.missing >= 0);
          if (outcome?.ok) assert.ok(line.includes(sealed([1, ...outcome.pdu])));
          if (outcome) return;
        }
        const last = reader.silence();
        if (last?.ok) assert.ok(line.includes(sealed([1, ...last.pdu])));
        else assert.equal(reader.timeout(1).ok, false);
      },
    );
    fc.assert(property, { seed: 3109, numRuns: 1000 });
  });

  it('finds any reply among stray bytes, cut anywhere, and none with a bit flipped', () => {
    const registers = fc.array(fc.integer({ min: 0, max: 0xffff }), { minLength: 1, maxLength: 125, size: 'max' });
    const stray = fc.uint8Array({ maxLength: 3 });
    const property = fc.property(registers, stray, stray, sizes, fc.nat(), (values, before, after, by, bit) => {
      const pdu = Buffer.from([3, 2 * values.length, ...values.flatMap((value) => [value >> 8, value & 0xff])]);
      const frame = sealed([1, ...pdu]);
      const read = () => {
        const reader = readerFor(sealed([1, 3, 0, 0, 0, values.length]));
        return feed(reader, cut(Buffer.concat([before, frame, after]), by)) ?? reader.silence() ?? reader.timeout(1);
      };
      assert.deepEqual(read(), { ok: true, pdu });
      frame[(bit >> 3) % frame.length] ^= 1 << (bit & 7);
      assert.equal(read().ok, false);
    });
    fc.assert(property, { seed: 3109, numRuns: 500 });
  });
});

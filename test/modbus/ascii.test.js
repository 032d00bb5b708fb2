'use strict';
// Each role on an ASCII line. On the simulator, in virtual time.
const assert = require('node:assert/strict');
const { PcapWriter, rowText } = require('../../dist/src/monitor');
const { refusalOf } = require('../../dist/src/modbus/line-use');
const { parseScan } = require('../../dist/src/modbus/scan');
const { watched } = require('../monitor/watched');
const { frame } = require('../support/rtu');
const { rtuLine } = require('./master/rtu-line');
const { slaveLine } = require('./slave/slave-line');
const { hex, show, spelt } = require('./wire');

const UART = { modbusFraming: 'ascii', dataBits: 7, parity: 'even' };
const [READ, REPLY, WRITE] = ['01 03 00 00 00 02', '01 03 04 00 00 12 AB', '01 06 00 01 00 05'];
const text = (body) => show(spelt(body));
const answer = (request, send) => ({ when: text(request), send: `gap=5000 ${send}` });

describe('Modbus ASCII', () => {
  describe('as a master', () => {
    const outcome = (send, uart) => {
      const line = rtuLine({ ...UART, ...uart }, [answer(READ, send)]);
      const call = line.ask(frame(READ), { timeoutMs: 900 });
      return { line, result: line.finish(call)[0], message: call.answers[0].error?.message };
    };

    for (const uart of [{}, { dataBits: 8, parity: 'none' }]) {
      it(`asks and is answered at ${uart.dataBits ?? 7} data bits`, () => {
        const { line, result } = outcome(text(REPLY), uart);
        assert.deepEqual([line.sent(), result], [[show(Buffer.from(':010300000002FA\r\n'))], REPLY.slice(3)]);
      });
    }

    it('takes a reply in lower case, behind noise, and with a pause', () => {
      const reply = show(Buffer.from(spelt(REPLY).toString().toLowerCase()));
      assert.equal(outcome(`00 41 42 43 ${reply.slice(0, 2)} gap=400000 ${reply.slice(3)}`).result, REPLY.slice(3));
    });

    it('fails on a wrong LRC, and names it', () => {
      const { result, message } = outcome(text(REPLY).replace('41 42', '41 43'));
      assert.equal(result, 'CRC');
      assert.match(message, /wrong LRC or parity/);
    });

    it('takes no reply that has lost a pair of zeros, which the LRC cannot show', () => {
      assert.equal(outcome(text('01 03 04 00 12 AB')).result, 'TIMEOUT');
    });

    it('refuses 6 data bits by name', () => {
      assert.match(outcome('', { dataBits: 6 }).message, /dataBits is 6, but Modbus ASCII .* 7 or 8/);
    });

    it('does not take the echo of a write for its confirmation', () => {
      const line = rtuLine({ ...UART, echoSuppression: false });
      assert.deepEqual(line.finish(line.ask(frame(WRITE))), ['CRC']);
    });

    it("does not take a late reply for the next request's", () => {
      const next = '01 03 00 02 00 02';
      const late = { when: text(READ), send: `gap=400000 ${text(REPLY)}` };
      const line = rtuLine(UART, [late, answer(next, text('01 03 04 00 01 00 02'))]);
      assert.deepEqual(line.finish(line.ask(frame(READ)), line.ask(frame(next))), ['TIMEOUT', '03 04 00 01 00 02']);
    });

    it('mends the longest replies on a chip that doubles bytes', () => {
      const request = '01 03 00 00 00 7D';
      const pdu = `03 FA ${show(Array.from({ length: 250 }, (_, i) => (i % 2 ? i * 37 : i >> 4) & 0xff))}`;
      const line = rtuLine({ modbusFraming: 'ascii', baud: 115200, parity: 'even' }, [], { errataNs: 2000 });
      const outcomes = Array.from({ length: 40 }, (_, i) => {
        line.world.chip.answer(0, [{ when: text(request), send: `gap=${2000 + 37 * i} ${text(`01 ${pdu}`)}` }]);
        return line.finish(line.ask(frame(request)))[0];
      });
      const taken = outcomes.filter((each) => !['CRC', 'TIMEOUT'].includes(each));
      assert.ok(line.world.chip.state().ports[0].duplicated > 20);
      assert.deepEqual([...new Set(taken)], [pdu]);
      assert.ok(taken.length >= 36, `${taken.length} of 40`);
    });
  });

  it("is relayed for the gateway's other master, and heard by a listener", () => {
    const line = slaveLine(UART);
    line.open('relay', { withinMs: 500 });
    line.open('listen', { timeoutMs: 1000 });
    line.ask(`${text(READ).slice(0, 14)} gap=300000 ${text(READ).slice(15)}`, 340);
    const [{ turn, unit, pdu }] = line.events(1);
    assert.equal(show([unit, ...pdu]), READ);
    line.call({ turn, pdu: hex(REPLY).subarray(1) });
    line.world.run(40);
    assert.deepEqual(line.sent(), [text(REPLY)]);
    assert.deepEqual(
      line.events(2).map(({ outcome, reply }) => [outcome, show(reply)]),
      [['answered', REPLY.slice(3)]],
    );
  });

  it('is shown by the monitor as text with its meaning, and captured as RTU', () => {
    const line = watched(UART, [answer(READ, text(REPLY))]);
    line.ask(frame(READ));
    line.watch(200);
    assert.deepEqual(
      line.rows.map(({ modbus }) => modbus),
      ['request', 'reply'],
    );
    assert.match(rowText(line.rows[0], 'auto'), /:010300000002FA\\r\\n {2}unit 1/);
    assert.equal(show(new PcapWriter().packet(line.rows[0]).subarray(-8)), frame(READ));
  });

  it('lets a slave and a scan have 7 data bits, which RTU does not', () => {
    const refusal = (line) => refusalOf({ use: { kind: 'slave' } }, line, [])?.message;
    assert.equal(refusal(UART), undefined);
    assert.match(refusal({ ...UART, modbusFraming: 'rtu' }), /Modbus RTU has 8 data bits, not 7/);
    const formats = (raw, port) => parseScan({ baud: 9600, ...raw }, port).value?.lines.map(({ dataBits }) => dataBits);
    assert.deepEqual(formats({ modbusFraming: 'ascii' }), [7, 8]);
    assert.deepEqual(formats({}, { ...UART, stopBits: 1 }), [7]);
    assert.equal(formats({ format: '7E1' }), undefined);
  });
});

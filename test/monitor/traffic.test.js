'use strict';
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { rowText, typedBytes, Viewer } = require('../../dist/src/monitor');
const { rowHolds } = require('../../dist/src/monitor/row');
const { show } = require('../modbus/wire');
const { counting } = require('../support/flows');
const { frame, holds, readOf, rule } = require('../support/rtu');
const { watched } = require('./watched');

const hexOf = (text) => show(Buffer.from(text));

const PLAIN = [{ rs485: false }, [], { wiring: 'open' }];

describe('the monitor', () => {
  it('shows lines with their direction, gap and errors, and the bytes that end no frame', () => {
    const line = watched(...PLAIN);
    line.raw(hexOf('ask\n'), 1);
    line.watch(100);
    line.far(`${hexOf('one\n')} gap=30000 ${hexOf('two\nt')} f=77 6F 0A gap=20000 ${hexOf('rest')}`);
    line.watch(300);
    assert.deepEqual(line.brief(), [
      'tx 61 73 6B 0A',
      'rx 6F 6E 65 0A',
      'rx 74 77 6F 0A',
      'rx 74 77 6F 0A framing',
      'rx 72 65 73 74',
    ]);
    assert.ok(Math.abs(line.rows[2].gapMs - 30) < 3, `${line.rows[2].gapMs}`);
  });

  it('names the bytes before a start marker', () => {
    const line = watched({ rs485: false, start: '$' }, [], { wiring: 'open' });
    line.far(hexOf('$a\nxx$b\n'));
    line.watch(200);
    assert.deepEqual(
      line.rows.map(({ hex, note }) => [`${Buffer.from(hex, 'hex')}`, /^no frame/.test(note)]),
      [
        ['$a\n', false],
        ['xx', true],
        ['$b\n', false],
      ],
    );
  });

  it('decodes Modbus, and counts what became of the requests to each unit', () => {
    const line = watched({ lateMs: 0 }, [
      holds(1, 0, 10, { afterMs: 20 }),
      rule(readOf(1, 9), frame('01 83 02'), { afterMs: 40 }),
      rule(readOf(3, 0), '03 03 02 00 07 00 00'),
    ]);
    for (const request of [readOf(1, 0), readOf(1, 9), readOf(2, 0), readOf(3, 0), readOf(1, 0)]) line.ask(request);
    line.watch(1500);
    assert.deepEqual(
      line.rows.map(({ note, errors }) => [note.replace(/ \(reply in .*/, ''), ...errors].join(' / ')),
      [
        'unit 1: read holding registers 0',
        'unit 1: values 10',
        'unit 1: read holding registers 9',
        'unit 1: exception 2, illegal data address / exception',
        'unit 2: read holding registers 0',
        'unit 2: no reply / timeout',
        'unit 3: read holding registers 0',
        'no Modbus frame took these bytes / crc',
        'unit 1: read holding registers 0',
        'unit 1: values 10',
      ],
    );
    const counts = line.counts.list();
    assert.deepEqual(
      counts.map(({ unit, requests, timeouts, badCrcs, exceptions }) => [
        unit,
        requests,
        timeouts,
        badCrcs,
        exceptions,
      ]),
      [
        [1, 3, 0, 0, 1],
        [2, 1, 1, 0, 0],
        [3, 1, 0, 1, 0],
      ],
    );
    const { min, max } = counts[0].replyMs;
    assert.ok(Math.abs(min - 20) < 2 && Math.abs(max - 40) < 2, `${min} to ${max}`);
  });

  it("pairs another master's write with its reply, which is a copy of it", () => {
    const line = watched();
    const write = frame('07 06 00 0A 01 00');
    line.far(`${write} gap=10000 ${write}`);
    line.watch(200);
    assert.deepEqual(
      line.rows.map(({ modbus }) => modbus),
      ['request', 'reply'],
    );
    assert.equal(line.rows[0].note, 'unit 7: write register 10 = 256');
  });

  it('does not take an echo for a reply', () => {
    const line = watched({ echoSuppression: false });
    line.raw(frame('07 06 00 0A 01 00'), 100);
    line.watch(3500);
    assert.deepEqual(
      line.counts.list().map(({ replies, timeouts }) => [replies, timeouts]),
      [[0, 1]],
    );
  });

  it('shows every byte once and in order, whatever comes', () => {
    const piece = fc.oneof(
      fc.constantFrom(readOf(1, 0), frame('01 03 02 00 0A'), hexOf('text\n'), 'gap=8000', 'gap=70000'),
      fc.uint8Array({ minLength: 1, maxLength: 40 }).map(show),
    );
    const check = (pieces) => {
      const line = watched({ rs485: false, baud: 115200 }, [], { wiring: 'open' });
      line.far(pieces.join(' '));
      line.watch(200 + 70 * pieces.length);
      const bytes = pieces.filter((each) => !each.startsWith('gap')).join('');
      assert.equal(line.rows.map(({ hex }) => hex).join(''), bytes.replaceAll(' ', '').toLowerCase());
    };
    fc.assert(fc.property(fc.array(piece, { maxLength: 14 }), check), { seed: 16, numRuns: 60 });
  });

  it('costs the flow no byte at 921600 baud when it falls behind, and says how many it skipped', () => {
    const line = watched({ rs485: false, baud: 921600, split: 'none' }, [], { wiring: 'open', record: false });
    line.far('count=300000');
    line.world.run(3400);
    line.watch(100);
    assert.ok(Buffer.concat(line.world.frames(line.port).map(({ bytes }) => bytes)).equals(counting(300_000)));
    const shown = line.rows.reduce((sum, { hex }) => sum + hex.length / 2, 0);
    const skipped = line.rows.filter(({ errors }) => errors.includes('skipped'));
    assert.deepEqual(
      skipped.map(({ note }) => parseInt(note)),
      [300_000 - shown],
    );
  });

  it("keeps a viewer's newest rows of each port, and counts the others", () => {
    const viewer = new Viewer();
    viewer.row({ port: 'slow', at: 0, hex: '00', errors: [] });
    for (let at = 1; at <= 1000; at++) viewer.row({ port: 'fast', at, hex: '00', errors: [] });
    const { rows, skipped } = viewer.take();
    assert.deepEqual([skipped, rows.length, rows[0].port, rows[1].note], [800, 202, 'slow', '800 rows skipped']);
    assert.deepEqual(viewer.take().rows, []);
  });

  it('lets no byte steer a terminal', () => {
    const row = { port: 'p', at: 0, direction: 'rx', hex: '1b5b324a5c0d0ae280ae', errors: [] };
    assert.ok(rowText(row, 'text').endsWith(String.raw`\x1b[2J\\\r\n\xe2\x80\xae`));
  });

  it('filters by hex however it is spaced, but not by the halves of two bytes', () => {
    const row = { port: 'Meter', at: 0, direction: 'tx', hex: '0104a00f', errors: [] };
    const filters = ['0104', '01 04', '0x01, 0x04', '04A0 0f', 'meter', '104a', '0105'];
    assert.deepEqual(
      filters.map((filter) => rowHolds(row, filter)),
      [true, true, true, true, true, false, false],
    );
  });

  it('adds no second CRC, but does add one to a request whose value only looks like one', () => {
    assert.equal(show(typedBytes('01 03 00 00 00 01 84 0A', 'modbus')), '01 03 00 00 00 01 84 0A');
    const lookalike = frame('01 06 00 01');
    assert.equal(show(typedBytes(lookalike, 'modbus')), `${lookalike} 00 00`);
  });

  it('sends what was typed, and refuses what it cannot read', () => {
    assert.equal(show(typedBytes('AB\\x00', 'crlf')), '41 42 00 0D 0A');
    assert.equal(show(typedBytes('0x01, 0a0B', 'hex')), '01 0A 0B');
    assert.equal(show(typedBytes('01 03 00 00 00 01', 'modbus')), '01 03 00 00 00 01 84 0A');
    assert.throws(() => typedBytes('1 03', 'hex'), /"1" is not hex bytes/);
    assert.throws(() => typedBytes('a\\', 'crlf'), /unknown escape/);
    assert.throws(() => typedBytes('', 'text'), /nothing to send/);
  });
});

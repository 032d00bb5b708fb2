'use strict';
const assert = require('node:assert/strict');
const { Max3109Error, orThrow } = require('../../dist/src/common');
const { findRate, parseRates, parseScan, scanLine } = require('../../dist/src/modbus/scan');
const { rtuLine } = require('./master/rtu-line');
const { frame, holds, readOf, rule } = require('../support/rtu');
const { hex, show } = require('./wire');

/** A line in virtual time with a probe role on it. */
function probed(uart, rules, { restMs = 0, ...options } = {}) {
  const line = rtuLine(uart, rules, options);
  const { world, port } = line;
  world.tell(port, 'openRole', 1, require.resolve('../../dist/src/modbus/scan/service'), null);
  async function probe(request) {
    const { answers } = world.call(port, 'callRole', 1, request);
    world.run(60_000, () => answers.length);
    world.run(restMs);
    const [{ value, error }] = answers;
    if (error) throw new Max3109Error(error.code, error.message);
    return value;
  }
  const now = () => world.clock.now();
  return {
    ...line,
    probe,
    scan: (raw, watch) =>
      scanLine(probe, orThrow(parseScan({ listenMs: 300, timeoutMs: 100, ...raw })), { now, ...watch }),
    findRate: (raw) => findRate(probe, orThrow(parseRates(raw))),
  };
}
const ONE = { baud: 9600, format: '8N1' };
const units = (list) => list.map(({ unit }) => unit);

describe('a scan', () => {
  it('finds units with their rate and format, only reads, and leaves the port as it was', async () => {
    const line = probed({ baud: 4800 }, [holds(3, 0, 7), rule(readOf(5, 0), frame('05 83 02'))]);
    const registers = () => [0x0b, 0x1b, 0x1c, 0x1d].map((at) => line.world.chip.state().ports[0].registers[at]);
    const before = registers();
    line.world.chip.far(0, 19200, '8E1');
    const result = await line.scan({ units: '1-6' });
    const at = { baud: 19200, format: '8E1' };
    assert.deepEqual(result, {
      found: [
        { unit: 3, ...at },
        { unit: 5, ...at },
      ],
      refused: [{ unit: 5, ...at, exception: 2 }],
      damaged: [],
      stopped: false,
    });
    const sent = line.world.chip.log().flatMap(({ kind, value }) => (kind === 'T' ? value : []));
    const sweep = [1, 2, 3, 4, 5, 6].map((unit) => readOf(unit, 0)).join(' ');
    assert.equal(show(sent), Array(4).fill(sweep).join(' '));
    line.world.run(50);
    assert.deepEqual(registers(), before);
    assert.deepEqual(line.world.frames(line.port), []);
  });

  for (const baud of [1200, 9600, 115200]) {
    it(`sends nothing when another master is heard, at ${baud} baud`, async () => {
      const line = probed();
      line.world.chip.far(0, baud, '8N1');
      line.world.chip.send(0, `gap=100000 ${readOf(1, 0)}`);
      await assert.rejects(line.scan({}), { code: 'OTHER_MASTER' });
      assert.deepEqual(line.sent(), []);
    });
  }

  it('stops when another master begins later', async () => {
    const line = probed({}, [rule(readOf(2, 0), readOf(9, 5), { afterMs: 20 })]);
    await assert.rejects(line.scan(ONE), /the request 09 03 00 05 00 01/);
    assert.equal(line.sent().length, 2);
  });

  it('does not take its own echo for a unit or a master', async () => {
    const line = probed({ echoSuppression: false }, [holds(2, 0, 7)]);
    const { found, damaged } = await line.scan({ ...ONE, units: '1-3' });
    assert.deepEqual([units(found), damaged], [[2], []]);
  });

  // In turn: it has begun in time, collides with the next request, falls between two, and comes during later ones.
  for (const [delayMs, baud, restMs] of [
    [98, 9600, 0],
    [104, 9600, 0],
    [104, 9600, 20],
    [104, 4800, 20],
    [150, 9600, 0],
    [340, 9600, 0],
  ]) {
    it(`credits a reply after ${delayMs} ms to the unit that it names, at ${baud} baud with ${restMs} ms between probes`, async () => {
      const line = probed({ baud }, [], { restMs });
      line.world.chip.far(0, 9600, '8N1');
      line.device(2, () => delayMs);
      const { found, damaged } = await line.scan({ ...ONE, units: '1-8' });
      assert.deepEqual([units(found), damaged], [[2], []]);
    });
  }

  it('lists a unit whose replies are never intact apart', async () => {
    const line = probed({}, [rule(readOf(2, 0), '02 03 02 00 07 00 00')]);
    const { found, damaged } = await line.scan({ ...ONE, units: '1-3' });
    assert.deepEqual([found, units(damaged)], [[], [2]]);
  });

  it("keeps a slow unit's reply to a probe from becoming a node's value", async () => {
    const line = probed();
    line.device(2, () => 300);
    await line.probe({
      line: { baud: 9600 },
      request: { unit: 2, pdu: hex('03 00 00 00 01'), bytes: hex(readOf(2, 0)) },
      waitMs: 100,
    });
    assert.deepEqual(line.finish(line.ask(readOf(2, 77), { timeoutMs: 1000 })), ['03 02 00 4D']);
  });

  it("serves the flow's requests between its own, at the port's rate", async () => {
    const line = probed({}, [holds(1, 9, 42)]);
    line.world.chip.far(0, 9600, '8N1');
    const calls = [];
    const onProgress = () => calls.push(line.ask(readOf(1, 9)));
    await line.scan({ units: '2-5', baud: 19200, format: '8E1' }, { onProgress });
    assert.deepEqual(line.finish(...calls), Array(6).fill('03 02 00 2A'));
  });

  it('tells the time left to within a tenth, and gives what it has when stopped', async () => {
    const line = probed({}, [holds(1, 0, 7)]);
    const said = [];
    await line.scan(
      { ...ONE, units: '1-40' },
      { onProgress: ({ leftMs }) => said.push([line.world.clock.now(), leftMs]) },
    );
    for (const [at, leftMs] of said) assert.ok(Math.abs(leftMs / (line.world.clock.now() - at) - 1) < 0.1);

    const stop = new AbortController();
    const onProgress = ({ done }) => {
      if (done < 3) return;
      stop.abort();
      line.world.tell(line.port, 'closeRole', 1);
    };
    const { found, stopped } = await line.scan(ONE, { signal: stop.signal, onProgress });
    assert.deepEqual([units(found), stopped], [[1], true]);
  });

  it('refuses unit 0, a write and a format that Modbus cannot have', () => {
    const refusal = (raw) => parseScan(raw).problems[0].message;
    assert.match(refusal({ units: '0-5' }), /unit 0 is the broadcast/);
    assert.match(refusal({ fc: 6 }), /fc is 6/);
    assert.match(refusal({ format: '7E1' }), /8 data bits/);
    assert.match(refusal({ baud: '19,200' }), /"19", which is no rate/);
  });
});

describe('finding the rate', () => {
  const SENTENCE = show(Buffer.from('$GPGGA,120001.00,5128.7489,N,00000.0345,E,1,09,0.9*50\r\n'));
  function talker(baud, format, tokens) {
    const line = probed({ rs485: false }, [], { wiring: 'open', record: false });
    line.world.chip.far(0, baud, format);
    line.world.chip.send(0, `${tokens} gap=100000 `.repeat(200));
    return line;
  }

  for (const [baud, format, kind, tokens] of [
    [4800, '8N1', 'text', SENTENCE],
    [9600, '7E1', 'text', SENTENCE],
    [38400, '8O1', 'modbus', `${readOf(1, 0)} gap=5000 ${frame('01 03 02 00 07')}`],
    [19200, '8E1', 'binary', 'count=60'],
  ]) {
    it(`picks ${baud} ${format} for ${kind}`, async () => {
      const rates = [baud / 2, baud, baud * 2];
      const { best, equals, heard } = await talker(baud, format, tokens).findRate({ baud: rates, listenMs: 500 });
      assert.deepEqual(equals, []);
      assert.deepEqual([best.baud, best.format, best.kind, heard.length], [baud, format, kind, 12]);
    });
  }

  it('names the settings that heard as well as the first', async () => {
    const probe = async ({ line }) => ({ bytes: Buffer.from('text '.repeat(line.baud / 100)), errors: 0 });
    const { best, equals } = await findRate(probe, orThrow(parseRates({ baud: '4800,9600', format: '8N1' })));
    assert.deepEqual(
      [best, ...equals].map(({ baud }) => baud),
      [9600, 4800],
    );
  });

  it('picks none on a silent line, sends nothing, and passes over a rate that is out of reach', async () => {
    const line = probed();
    const { best, heard } = await line.findRate({ baud: '9600,23000000', format: '8N1', listenMs: 100 });
    assert.deepEqual([best, heard.map(({ kind }) => kind), line.sent()], [undefined, ['nothing', 'unreachable'], []]);
  });

  it('gives the flow no garbage, and tells it that it has missed bytes', async () => {
    const line = talker(9600, '8N1', SENTENCE);
    line.world.run(25);
    await line.findRate({ baud: '19200,9600', format: '8N1', listenMs: 333 });
    line.world.run(500);
    const frames = line.world.frames(line.port);
    const unmarked = frames.filter(({ errors, partial }) => !errors && !partial);
    assert.ok(frames.some(({ errors }) => errors?.includes('overflow')));
    assert.deepEqual([...new Set(unmarked.map(({ bytes }) => show(bytes)))], [SENTENCE]);
  });
});

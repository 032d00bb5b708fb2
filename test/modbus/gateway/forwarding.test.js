'use strict';
const assert = require('node:assert/strict');
const { orThrow } = require('../../../dist/src/common');
const { fakeLine } = require('../master/fake-line');
const { Forwarder } = require('../../../dist/src/modbus/gateway/forwarder');
const { Tally } = require('../../../dist/src/tcp/tally');
const { parseGateway } = require('../../../dist/src/modbus/gateway/settings');
const { hex, show } = require('../wire');

const READ = '03 00 00 00 01';
const WRITE = '06 00 64 00 01';

/** Gives a function that tells where a request went, as `line unit`, or the gateway's own answer. */
function forwarder(settings) {
  let reached;
  const line = (name) => fakeLine(async (unit) => (reached.push(`${name} ${unit}`), hex('03 02 00 00')));
  const lines = { own: line('own'), routed: new Map([['other', line('other')]]) };
  const subject = new Forwarder(lines, orThrow(parseGateway(settings)), new Tally());
  return async (unit, pdu) => {
    reached = [];
    const reply = await subject.answer(unit, hex(pdu), new AbortController().signal);
    return reached.join(', ') || show(reply);
  };
}

async function expect(settings, ...cases) {
  const ask = forwarder(settings);
  for (const [unit, pdu, outcome] of cases) assert.equal(await ask(unit, pdu), outcome, `unit ${unit}, ${pdu}`);
}

describe("a gateway's forwarding", () => {
  it('follows routes, and broadcasts on every line', () =>
    expect(
      {
        routes: [
          { from: 11, to: 1, port: 'other' },
          { from: '12', to: '2' },
          { from: 3, port: 'other' },
        ],
      },
      [11, READ, 'other 1'],
      [12, READ, 'own 2'],
      [3, READ, 'other 3'],
      [1, READ, 'own 1'],
      [0, WRITE, 'own 0, other 0'],
      [0, READ, '83 0A'],
    ));

  it('refuses unit 0 unless it has a route, and units that it does not serve', async () => {
    await expect({ unitZero: 'refuse', units: '1-2' }, [0, WRITE, '86 0A'], [2, READ, 'own 2'], [3, READ, '83 0A']);
    await expect(
      { unitZero: 'refuse', units: '1', routes: [{ from: 0, to: 5 }] },
      [0, WRITE, 'own 5'],
      [0, READ, 'own 5'],
    );
  });

  it('gives exception 3 for a request that is shorter than its function code needs, and passes all else', async () => {
    const ask = forwarder({});
    const whole = [
      '01 00 00 00 08',
      '02 00 00 00 08',
      READ,
      '04 00 00 00 01',
      '05 00 01 FF 00',
      WRITE,
      '07',
      '0B',
      '0C',
    ];
    whole.push('08 00 00 12 34', '0F 00 13 00 0A 02 CD 01', '10 00 01 00 02 04 00 0A 01 02', '11', '18 04 DE');
    whole.push('14 07 06 00 04 00 01 00 02', '15 09 06 00 04 00 07 00 01 06 AF', '16 00 04 00 F2 00 25');
    whole.push('17 00 03 00 06 00 0E 00 01 02 00 FF', '2B 0E 01 00');
    for (const pdu of whole) {
      const bytes = hex(pdu);
      for (let length = 1; length < bytes.length; length++) {
        for (const unit of [1, 0]) {
          assert.equal(
            await ask(unit, show(bytes.subarray(0, length))),
            show([bytes[0] | 0x80, 3]),
            `${length} of ${pdu}`,
          );
        }
      }
      for (const longer of [pdu, `${pdu} 00`]) assert.equal(await ask(1, longer), 'own 1', longer);
    }
    for (const odd of ['41', '2B 0D', '03 00 00 00 00', '10 00 01 00 02 02 00 0A'])
      assert.equal(await ask(1, odd), 'own 1');
  });

  it('lets only what is writable through, by every way to write', () =>
    expect(
      { writable: '1:holding:100 - 101, 1:102; 1:coil:0-7 2' },
      [1, WRITE, 'own 1'],
      [1, '06 00 63 00 01', '86 02'],
      [1, '10 00 64 00 03 06 00 00 00 00 00 00', 'own 1'],
      [1, '10 00 65 00 03 06 00 00 00 00 00 00', '90 02'],
      [1, '10 00 64 00 01 04 00 00 00 00', '90 03'],
      [1, '05 00 07 FF 00', 'own 1'],
      [1, '05 00 64 FF 00', '85 02'],
      [1, '0F 00 00 00 09 02 00 00', '8F 02'],
      [1, '16 00 64 00 00 00 00', 'own 1'],
      [1, '16 00 00 00 00 00 00', '96 02'],
      [1, '17 00 00 00 01 00 64 00 01 02 00 00', 'own 1'],
      [1, '17 00 64 00 01 00 00 00 01 02 00 00', '97 02'],
      [1, '08 00 01 00 00', '88 01'],
      [1, '42 00', 'C2 01'],
      [2, '42 00', 'own 2'],
      [3, WRITE, '86 02'],
      [3, READ, 'own 3'],
      [0, WRITE, '86 02'],
    ));

  it('lets no write through when readOnly, whatever is writable', () =>
    expect(
      { readOnly: true, writable: '0-1' },
      [1, '16 00 64 00 00 00 00', '96 01'],
      [1, '17 00 00 00 01 00 64 00 01 02 00 00', '97 01'],
      [1, '2B 0D 00', 'AB 01'],
      [0, WRITE, '86 01'],
      [1, `${READ} 84 0A 01 ${WRITE}`, '83 03'],
      [1, '11', 'own 1'],
      [1, '2B 0E 01 00', 'own 1'],
    ));
});

'use strict';
const assert = require('node:assert/strict');
const { useRig } = require('../../support/rig');

const [GPIOConfg, BRGConfig, DIVLSB, DIVMSB, TxSynch, TIMER1, TIMER2] = [0x18, 0x1b, 0x1c, 0x1d, 0x20, 0x23, 0x24];

describe('GPIO', () => {
  const rig = useRig('open');
  beforeEach(() => rig.powerOn());
  const level = async (pin) => (await rig.state()).gpio[pin];
  const edges = async (pin) => (await rig.state()).gpioEdges[pin];

  describe('inputs', () => {
    it('send 0 or 1 on a change, and answer any message with the level', async () => {
      await rig.start({ nodes: { a: ['gpio-in', { pin: 1 }], b: ['gpio-in', { pin: 6, readInitial: true }] } });
      for (const [count, to] of [
        [1, 1],
        [2, 0],
      ]) {
        await rig.control('gpio', 1, to);
        await rig.red.received('a.out', count);
      }
      await rig.control('gpio', 6, 1);
      assert.deepEqual(await rig.payloads('b', 2), [0, 1]);
      const seen = rig.red.messages('a.out').map(({ topic, payload }) => [topic, payload]);
      assert.deepEqual(seen, [
        ['gpio/1', 1],
        ['gpio/1', 0],
      ]);
      const { payload, topic, job } = await rig.completes('b', { job: 7 });
      assert.deepEqual([payload, topic, job, rig.red.status('b').text], [1, 'gpio/6', 7, '1']);
    });

    it('send one message for a contact that bounces', async () => {
      await rig.start({ nodes: { pin: ['gpio-in', { pin: 0, debounceMs: 1000 }] } });
      for (const to of [1, 0, 1]) await rig.control('gpio', 0, to);
      await rig.red.received('pin.out');
      await rig.completes('pin', { job: 'last' });
      assert.deepEqual(
        rig.red.messages('pin.out').map(({ payload, job }) => [payload, job]),
        [
          [1, undefined],
          [1, 'last'],
        ],
      );
    });
  });

  describe('outputs', () => {
    it("take every way of writing a level, and fail what isn't one", async () => {
      await rig.start({ nodes: { pin: ['gpio-out', { pin: 5, initial: 0 }] } });
      const highs = [1, '1', true, 'true', 'on', 'ON', 'toggle', 1];
      const lows = [0, '0', false, 'false', 'off', '', 'toggle', null];
      for (const [i, high] of highs.entries()) {
        await rig.completes('pin', { payload: high });
        assert.equal(await level(5), 1, `${high}`);
        await rig.completes('pin', { payload: lows[i] });
        assert.equal(await level(5), 0, `${lows[i]}`);
      }
      await rig.completes('pin', { payload: 1 });
      for (const payload of [2, 0.5, 'half', {}, undefined]) await rig.fails('pin', { payload }, /not a level/);
      assert.deepEqual([await level(5), rig.red.status('pin').text], [1, '1']);
    });

    it('in open-drain mode only ever pull low', async () => {
      await rig.start({ nodes: { pin: ['gpio-out', { pin: 2, mode: 'open-drain', initial: 1 }] } });
      assert.equal((await rig.port(0)).registers[GPIOConfg], 0x44);
      await rig.control('gpio', 2, 1);
      assert.equal(await level(2), 1);
      await rig.completes('pin', { payload: 0 });
      assert.equal(await level(2), 0);
    });

    const relay = { relay: ['gpio-out', { pin: 0, initial: 1 }], other: ['gpio-out', { pin: 1, initial: 0 }] };
    // A simulated chip does not outlast a full deploy.
    for (const type of rig.board ? ['nodes', 'flows', 'full'] : ['nodes', 'flows']) {
      it(`never drop, at power-on, beside another pin, or in a deploy of ${type}`, async () => {
        const before = rig.board ? await edges(0) : 0;
        await rig.start({ uarts: [{}], nodes: { ...relay, in: ['in'] } });
        for (const payload of [1, 0, 1]) await rig.completes('other', { payload });
        // The new rate needs another clock, and `keep` leaves the other pin as it was.
        const changed = { relay: ['gpio-out', { pin: 0, initial: 1, name: 'x' }], other: ['gpio-out', { pin: 1 }] };
        await rig.start({ uarts: [{ baud: 1_000_000 }], nodes: { ...changed, in: ['in'] } }, type);
        assert.deepEqual([await level(0), await level(1), (await edges(0)) - before], [1, 1, 1]);
      });
    }

    it('carry a timer wave, whose frequency a message changes', async () => {
      await rig.start({
        uarts: [{}],
        nodes: { in: ['in'], pin: ['gpio-out', { pin: 1, mode: 'timer', frequency: 50 }] },
      });
      // 9600 baud / (64 × count).
      const timer = async () => {
        const { registers } = await rig.port(0);
        return [registers[TIMER2], registers[TIMER1]];
      };
      assert.deepEqual([await timer(), rig.red.status('pin').text], [[0x80, 3], '50 Hz']);
      await rig.completes('pin', { payload: 0.5 });
      for (const payload of [1000, -1, 'on', undefined]) await rig.fails('pin', { payload }, /frequency/);
      assert.deepEqual(await timer(), [0x81, 0x2c]);
      await rig.completes('pin', { payload: 0 });
      assert.deepEqual(await timer(), [0, 0]);
    });

    it('keep their timer frequency when the rate changes, and turn red where it cannot be kept', async () => {
      const nodes = { control: ['control'], pin: ['gpio-out', { pin: 1, mode: 'timer', frequency: 50 }] };
      await rig.start({ uarts: [{}], nodes });
      await rig.completes('control', { payload: { baud: 19200 } });
      assert.equal((await rig.port(0)).registers[TIMER1], 6);
      await rig.completes('control', { payload: { baud: 300 } });
      await rig.red.shows('red', 'pin');
      assert.equal((await rig.port(0)).registers[TIMER2], 0);
      await rig.completes('control', { payload: { baud: 9600 } });
      await rig.red.shows('green', 'pin');
    });

    it('carry the reference clock, or a timer wave of a UART that is not open', async () => {
      const timer = ['gpio-out', { pin: 5, mode: 'timer', frequency: 400 }];
      await rig.start({ nodes: { clock: ['gpio-out', { pin: 0, mode: 'clock' }], timer } });
      const [first, { registers }] = (await rig.state()).ports;
      assert.deepEqual([first.registers[TxSynch] & 0x80, first.registers[GPIOConfg]], [0x80, 0x01]);
      const divisor = registers[DIVMSB] * 256 + registers[DIVLSB] + registers[BRGConfig] / 16;
      assert.equal(3_686_400 / (divisor * 1024 * ((registers[TIMER2] - 0x80) * 256 + registers[TIMER1])), 400);
      await rig.fails('clock', { payload: 1 }, /carries the clock/);
    });
  });
});

'use strict';
const assert = require('node:assert/strict');
const { parseChip } = require('../../dist/src/host/settings');
const { SmallRed } = require('../simulation/small-red');
const { VirtualHost } = require('../simulation/virtual-host');

const [GPIO_CONFIG, GPIO_DATA] = [0x18, 0x19];

describe('what the chip is left with, in virtual time', () => {
  let host, red, chip, levels, warnings;

  /** A relay on GPIO 2, and an input that keeps the chip open. `null` leaves a node out. */
  const flowOf = (relay = {}, { retryMs = 50, button = {}, more = [] } = {}) => [
    { id: 'bus', type: 'max3109-bus', kind: 'simulator', wiring: 'open' },
    { id: 'chip', type: 'max3109-chip', bus: 'bus', retryMs },
    ...(button ? [{ id: 'button', z: 'tab', type: 'max3109-gpio-in', chip: 'chip', pin: 7 }] : []),
    ...(relay
      ? [{ id: 'relay', z: 'tab', type: 'max3109-gpio-out', chip: 'chip', pin: 2, safeLevel: 0, ...relay }]
      : []),
    ...more,
  ];
  /** From the chip's registers: `z` while the pin is no output. */
  function levelOf(pin) {
    const { registers } = chip.state().ports[0];
    return registers[GPIO_CONFIG] & (1 << pin) ? chip.state().gpio[pin] : 'z';
  }
  /** Notes each level that GPIO 2 takes after any bus call. */
  function watch() {
    const open = chip.spi.bind(chip);
    chip.spi = (...values) => {
      const transport = open(...values);
      const transfer = transport.transfer.bind(transport);
      transport.transfer = (frames, count) => {
        transfer(frames, count);
        const writesPins = ({ send }) => [GPIO_CONFIG, GPIO_DATA].includes(send[0] - 0x80);
        if (frames.slice(0, count).some(writesPins) && levelOf(2) !== (levels.at(-1)?.level ?? 'z'))
          levels.push({ level: levelOf(2), at: host.clock.now() });
      };
      return transport;
    };
  }
  const moves = () => levels.map(({ level }) => level).join('');
  const shown = () => `${red.nodes.get('relay').shows.fill} ${red.nodes.get('relay').shows.text}`;

  async function deploy(flows, type = 'full') {
    let done = false;
    void red.deploy(flows, type, () => new Promise((resolve) => setTimeout(resolve, 20))).then(() => (done = true));
    await host.run(10_000, () => done);
    assert(done, 'the deploy hangs');
    const relay = red.nodes.get('relay');
    if (relay) relay.warn = (text) => warnings.push(text);
    await host.run(150);
  }
  async function send(payload) {
    const { ends } = red.inject('relay', { payload });
    await host.run(100, () => ends.length);
    assert.deepEqual(ends, [undefined]);
  }
  async function switchOn(...args) {
    await deploy(flowOf(...args));
    await send(1);
    assert.equal(moves(), '01');
  }

  beforeEach(() => {
    [host, red, levels, warnings] = [new VirtualHost({ wiring: 'rs485' }), new SmallRed(), [], []];
    chip = host.platform.chip(parseChip({}).value, 'open');
    watch();
  });
  afterEach(async () => {
    try {
      await deploy([]);
      await host.run(6000, () => !host.running.size);
      assert.equal(host.running.size, 0, 'a service is left');
    } finally {
      host.close();
    }
  });

  describe('an output with a safe level', () => {
    const ENDS = {
      'is deleted': () => flowOf(null),
      'is deleted with the last use of its chip': () => flowOf(null, { button: null }),
      "is deleted while the chip's settings change": () => flowOf(null, { retryMs: 51 }),
      'is moved to another pin': () => flowOf({ pin: 3 }),
      'gets a bad setting': () => flowOf({ watchdogMs: 'soon' }),
      'is replaced by another': () => flowOf({ id: 'other' }),
      'is replaced by one without a safe level': () => flowOf({ id: 'other', safeLevel: '' }),
      "is replaced while the chip's settings change": () => flowOf({ id: 'other', safeLevel: '' }, { retryMs: 51 }),
    };
    for (const [name, next] of Object.entries(ENDS)) {
      it(`takes it when its node ${name}`, async () => {
        await switchOn();
        await deploy(next());
        assert.equal(moves(), '010');
      });

      it(`takes it when its node ${name}, and the service has just died`, async () => {
        await switchOn();
        host.kill();
        await deploy(next());
        await host.run(1500, () => moves() === '010');
        assert.equal(moves(), '010');
      });
    }

    it('takes it once the bus works again, if its node was deleted during a fault', async () => {
      await switchOn();
      chip.fail(1_000_000);
      await host.run(400);
      await deploy(flowOf(null));
      assert.equal(levelOf(2), 1);
      chip.fail(0);
      await host.run(200);
      assert.equal(levelOf(2), 0);
    });

    it('takes it when the client goes, also while the chip waits to be tried again', async () => {
      await switchOn({}, { retryMs: 60_000 });
      chip.fail(1);
      await host.run(400);
      assert.equal(levelOf(2), 1);
      for (const { service } of host.running) service.abandon();
      assert.equal(levelOf(2), 0);
      host.kill();
    });

    for (const type of ['full', 'flows', 'nodes']) {
      it(`does not move in a ${type} deploy that keeps its node`, async () => {
        await switchOn({ initial: 0 });
        for (const [relay, rest] of [
          [{}],
          [{ name: 'pump' }],
          [{ watchdogMs: 5000 }],
          [{}, { retryMs: 51 }],
          [{ watchdogMs: 400 }, { retryMs: 52 }],
        ]) {
          await deploy(flowOf({ initial: 0, ...relay }, rest), type);
          assert.deepEqual([moves(), shown()], ['01', 'green 1']);
        }
      });
    }

    it('does not move when it is given that level, and has it from then on', async () => {
      await switchOn({ safeLevel: '', initial: 0 });
      await deploy(flowOf({ initial: 0 }));
      assert.equal(moves(), '01');
      await deploy(flowOf(null));
      assert.equal(moves(), '010');
    });

    for (const [initial, safeLevel, expected] of [
      ['keep', 0, 0],
      ['keep', 1, 1],
      [1, 0, 1],
    ]) {
      it(`starts at ${expected} with initial ${initial} and safeLevel ${safeLevel}, whatever the chip holds`, async () => {
        await deploy(flowOf({ safeLevel: '', initial: 1 - expected }));
        await deploy([]);
        await deploy(flowOf({ initial, safeLevel }));
        assert.deepEqual([moves(), shown()], [`${1 - expected}${expected}`, `green ${expected}`]);
      });
    }

    for (const [name, cause, text] of [
      ['a brown-out', () => chip.brownout(), 'chip fault'],
      ['a bus error', () => chip.fail(1), 'chip fault'],
      ['the death of the service', () => host.kill(), 'service restarted'],
    ]) {
      it(`comes back at it after ${name}, says so, and obeys the next input`, async () => {
        await switchOn({ initial: 0 });
        cause();
        await host.run(1000);
        await deploy(flowOf({ initial: 1 }, { retryMs: 51 }));
        assert.deepEqual([moves(), shown(), warnings.length], ['010', `yellow 0, safe level: ${text}`, 1]);
        await send('toggle');
        assert.deepEqual([moves(), shown()], ['0101', 'green 1']);
      });
    }

    it('comes back at it after a brown-out at whichever moment of opening the chip anew', async () => {
      for (let turns = 0; turns < 10; turns++) {
        await deploy(flowOf());
        await send(1);
        void red.deploy(flowOf({}, { retryMs: 51 }), 'full');
        await host.run(4 * turns);
        chip.brownout();
        await host.run(1500);
        assert.deepEqual([levelOf(2), shown()], [0, 'yellow 0, safe level: chip fault'], `after ${turns} turns`);
      }
    });

    it('takes it 10 s after the last sign of life, and not while an idle client lives', async () => {
      await switchOn();
      await host.run(12_000);
      assert.equal(moves(), '01');
      const [{ service }] = host.running;
      const blockedAt = host.clock.now();
      while (host.clock.now() < blockedAt + 11_000) host.platform.advance(service, blockedAt + 11_000);
      const afterMs = levels[2].at - blockedAt;
      assert(afterMs > 9450 && afterMs <= 10_001, `${afterMs} ms`);
      await host.run(1000);
      assert.deepEqual([moves(), shown()], ['010', 'yellow 0, safe level: Node-RED was blocked']);
    });
  });

  describe('an output with a watchdog', () => {
    it('drops in time, at whichever moment of opening the chip anew the client is blocked', async () => {
      for (let turns = 1; turns < 10; turns++) {
        await deploy(flowOf({ watchdogMs: 1000 }));
        await send(1);
        void red.deploy(flowOf({ watchdogMs: 1000 }, { retryMs: 51 }), 'full');
        await host.run(4 * turns);
        const [{ service, commands }] = host.running;
        for (const command of commands.splice(0)) service.handle(command);
        for (const end = host.clock.now() + 1100; host.clock.now() < end;) host.platform.advance(service, end);
        const [on, off] = levels.slice(-2);
        assert(off.level === 0 && off.at - on.at < 1020, `blocked after ${turns} turns`);
        await host.run(200);
        assert.deepEqual([levelOf(2), shown()], [0, 'yellow 0, safe level: no input']);
      }
    });

    it('stays on while inputs come, and drops within 20 ms of its time', async () => {
      await switchOn({ watchdogMs: 300 });
      for (let i = 0; i < 5; i++) await host.run(250).then(() => send(1));
      await send(0);
      await send(1);
      await host.run(200);
      // A bad input is no sign that the flow works.
      red.inject('relay', { payload: 'nonsense' });
      await host.run(1000);
      assert.deepEqual([moves(), shown()], ['01010', 'yellow 0, safe level: no input']);
      const afterMs = levels[4].at - levels[3].at;
      assert(afterMs >= 300 && afterMs < 320, `${afterMs} ms`);
      assert.match(
        warnings.join('\n'),
        /^\S+gpio2 is at its safe level 0 until the next input: no input came for 300 ms[^\n]*$/,
      );
      await send(1);
      assert.deepEqual([moves(), shown()], ['010101', 'green 1']);
    });

    it('is not fed by deploys', async () => {
      await switchOn({ watchdogMs: 1000 });
      for (const retryMs of [50, 51, 51, 52]) await deploy(flowOf({ watchdogMs: 1000 }, { retryMs }));
      await host.run(1000);
      const afterMs = levels[2].at - levels[1].at;
      assert(afterMs >= 1000 && afterMs < 1020, `${afterMs} ms`);
    });

    it('ends an initial level that no input follows', async () => {
      await deploy(flowOf({ initial: 1, watchdogMs: 500 }));
      await host.run(500);
      assert.equal(moves(), '10');
    });
  });

  it('keeps an output without a safe level on through faults, and when its node is deleted', async () => {
    await switchOn({ safeLevel: '' });
    host.kill();
    await host.run(500);
    chip.fail(1);
    await host.run(500);
    await deploy([]);
    assert.equal(moves(), '01');
  });

  it('has its RS-485 driver turned off, though the flow goes before a dead service is replaced', async () => {
    const more = [
      { id: 'uart', type: 'max3109-uart', chip: 'chip', uart: 0, rs485: true },
      { id: 'out', z: 'tab', type: 'max3109-out', port: 'uart' },
    ];
    await deploy(flowOf(null, { more }));
    red.inject('out', { break: 5000, payload: 'A' });
    await host.run(50);
    const driver = () => chip.log().flatMap(({ kind, value }) => (kind === 'D' ? [value] : []));
    host.kill();
    assert.deepEqual(driver(), [1]);
    await deploy([]);
    assert.deepEqual(driver(), [1, 0]);
  });
});

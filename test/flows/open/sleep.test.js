'use strict';
const assert = require('node:assert/strict');
const { BOTH_WAYS, counting } = require('../../support/flows');
const { useRig } = require('../../support/rig');
const { until } = require('../../support/until');

const MODE1 = 0x09;

describe('sleep and shutdown', () => {
  const rig = useRig('open');
  const nodes = { ...BOTH_WAYS, control: ['control'], control1: ['control', { port: 'uart1' }] };
  const set = async (payload, id = 'control') => (await rig.completes(id, { payload })).payload;
  async function works(uart) {
    await rig.completes(`out${uart}`, { payload: 'A' });
    assert.equal((await rig.sent(uart)).toString(), 'A');
    await rig.send(uart, '42 0A');
    assert.deepEqual(await rig.payloads(`in${uart}`, 1), ['B\n']);
  }

  it('sleep stops one UART and leaves the other working', async () => {
    await rig.start({ uarts: [{}, {}], nodes });
    assert.equal((await set({ sleep: true })).sleep, true);
    assert.equal((await rig.port(0)).registers[MODE1] & 0x20, 0x20);
    await rig.fails('out0', { payload: 'X' }, /asleep.*"sleep": false/);
    await works(1);
    await set({ sleep: false });
    await works(0);
  });

  it('a UART wakes with its settings after both slept, which stops the clock', async () => {
    await rig.start({ uarts: [{ baud: 1_000_000, parity: 'even' }, {}], nodes });
    const { baud, format } = await rig.port(0);
    for (const id of ['control', 'control1']) await set({ sleep: true }, id);
    await set({ sleep: false });
    await works(0);
    const after = await rig.port(0);
    assert.deepEqual([after.baud, after.format], [baud, format]);
  });

  it('sleep is refused while a GPIO input needs the clock', async () => {
    await rig.start({ uarts: [{}], nodes: { control: ['control'], pin: ['gpio-in', { pin: 2 }] } });
    await rig.fails('control', { payload: { sleep: true } }, /UART0 cannot sleep while GPIO 2/);
  });

  // The board has no auto sleep.
  if (rig.target.isSimulator) {
    it('auto sleep comes on an idle line, and ends when there is something to send or to receive', async () => {
      const status = ['status', { events: true }];
      // At this rate the 65536 idle word times take 0.7 s.
      await rig.start({ uarts: [{ autoSleep: true, baud: 921600 }], nodes: { in0: ['in'], out0: ['out'], status } });
      const events = () => rig.red.messages('status.out').flatMap(({ topic }) => (topic === 'status' ? [] : topic));
      await until(() => events().length >= 1);
      await rig.completes('out0', { payload: 'A' });
      assert.equal((await rig.sent(0)).toString(), 'A');
      await until(() => events().length >= 3);
      await rig.send(0, '78 gap=50000 42 0A');
      assert.match((await rig.payloads('in0', 1))[0], /^x?B\n$/);
      await until(() => events().length >= 4);
      assert.deepEqual([events().slice(0, 4), rig.red.logged('error')], [['sleep', 'wake', 'sleep', 'wake'], []]);
    });
  }

  if (rig.target.hasResetLine) {
    it('shutdown waits for what is queued, and waking restores settings and outputs', async () => {
      await rig.start({
        uarts: [{}, { parity: 'odd' }],
        nodes: { ...nodes, pin: ['gpio-out', { pin: 3, initial: 0 }] },
      });
      await set({ baud: 19200 });
      await rig.completes('pin', { payload: 1 });
      await rig.red.inject('out0', { payload: counting(200) });
      assert.equal((await set({ shutdown: true })).shutdown, true);
      assert.deepEqual(await rig.sent(0), counting(200));
      await rig.red.shows('grey', 'in0', 'in1', 'pin');
      assert.equal((await rig.state()).gpio[3], 0);
      await rig.fails('out1', { payload: 'X' }, /shut down.*"shutdown": false/);

      assert.equal((await set({ shutdown: false })).shutdown, false);
      await rig.red.shows('green', 'in0', 'in1', 'pin');
      const { ports, gpio } = await rig.state();
      assert.deepEqual(
        [...ports.map(({ baud, format }) => `${baud} ${format}`), gpio[3]],
        ['19200 8N1', '9600 8O1', 1],
      );
      await works(1);
      assert.deepEqual([(await rig.red.report('chip')).resets, rig.red.logged('error')], [0, []]);
    });

    it("shutdown does not cut the other UART's message short without an error", async () => {
      await rig.start({ uarts: [{}, {}], nodes });
      const outcome = rig.outcomes('out1', { payload: counting(200) });
      await rig.sent(1, 1);
      await set({ shutdown: true });
      const [{ error }] = await outcome;
      if (error) assert.match(error, /shut down/);
      else assert.deepEqual(await rig.sent(1), counting(200));
      await set({ shutdown: false });
    });

    it('a deploy wakes a chip that was shut down', async () => {
      await rig.start({ uarts: [{}, {}], nodes });
      await set({ shutdown: true });
      await rig.start({ uarts: [{}, {}], nodes });
      await works(0);
    });
  } else {
    it('shutdown is refused without a reset line', async () => {
      await rig.start({ uarts: [{}, {}], nodes });
      await rig.fails('control', { payload: { shutdown: true } }, /resetLine/);
      await works(0);
    });
  }
});

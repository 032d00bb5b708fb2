'use strict';
const assert = require('node:assert/strict');
const { useSite } = require('../simulation/site');

const EPOCH = 1_800_000_000_000;

describe('counting and measuring', () => {
  const site = useSite();
  beforeEach(() => site.host.replace(Date, 'now', () => EPOCH + site.host.clock.now()));
  const now = () => site.host.clock.now();
  const last = (id) => site.red.did(id, 'send').at(-1);
  const counter = (more) => ({ s0: ['gpio-in', { chip: 'chip', port: undefined, pin: 3, mode: 'count', ...more }] });
  function pulses(count, highMs, lowMs = highMs) {
    for (let i = 0; i < count; i++) {
      const at = now() + 10 + i * (highMs + lowMs);
      site.host.clock.at(at, () => site.chip.gpio(3, 1));
      site.host.clock.at(at + highMs, () => site.chip.gpio(3, 0));
    }
  }

  for (const [edge, count] of [
    ['rising', 30],
    ['falling', 30],
    ['both', 60],
  ]) {
    it(`counts ${edge} edges, through a deploy`, async () => {
      await site.start(counter({ edge }));
      pulses(30, 30, 70);
      await site.run(2000);
      assert.equal(Math.round(last('s0').payload.perSecond), count / 3);
      await site.start(counter({ edge }));
      await site.run(2000);
      assert.equal(last('s0').payload.count, count);
      assert(site.red.did('s0', 'send').every(({ gap }) => gap === false));
      assert.equal(site.status('s0'), `green: ${count} pulses`);
    });
  }

  it('goes on from the saved total, and after a lost service, with a gap each time', async () => {
    site.red.contexts.set('s0 count', 500);
    await site.start(counter());
    pulses(2, 40);
    await site.run(2000);
    assert.deepEqual(
      site.red.did('s0', 'send').map(({ payload, gap }) => [payload.count, gap]),
      [
        [502, true],
        [502, false],
      ],
    );
    site.host.kill();
    await site.run(6000, () => site.red.did('s0', 'send').length > 2);
    assert.deepEqual([last('s0').payload.count, last('s0').gap], [502, true]);
    assert.equal(site.red.contexts.get('s0 count'), 502);
  });

  it('warns while debounce is swallowing pulses', async () => {
    await site.start(counter());
    pulses(3, 10, 100);
    await site.run(1000);
    assert.deepEqual([last('s0').payload.count, last('s0').gap], [0, true]);
    assert.equal(site.status('s0'), 'yellow: 0 pulses, some too short');
    assert.match(site.red.did('s0', 'warn').join(), /Lower Debounce \(debounceMs\) from 25/);
  });

  for (const [irq, ms] of [
    [true, 0.2],
    [false, 5.5],
  ]) {
    it(`counts pulses of ${ms} ms ${irq ? 'with' : 'without'} an IRQ line`, async () => {
      site.host.platform.options.irq = irq;
      await site.start(counter({ debounceMs: 0 }));
      pulses(50, ms);
      await site.run(1000);
      assert.deepEqual([last('s0').payload.count, last('s0').gap], [50, false]);
    });
  }

  it('stamps an edge and a frame with their time on the wire', async () => {
    await site.start({ ...counter({ mode: 'level' }), in: ['in'] });
    const at = EPOCH + now();
    pulses(1, 500);
    site.chip.send(0, '41 42 43 0a');
    await site.run(100);
    assert(Math.abs(last('s0').timestamp - (at + 10)) <= 1);
    // Four words of 0.52 ms.
    assert(Math.abs(last('in').timestamp - (at + 2)) <= 2);
  });

  it("stamps a Modbus reply, and keeps the flow's own stamp", async () => {
    await site.start({ read: ['modbus', { unitid: 1, fc: 3, address: 0, quantity: 1 }] });
    site.device(1, { afterMs: () => 50 });
    const at = EPOCH + now();
    const inputs = [site.ask('read', ''), site.red.inject('read', { timestamp: 7 })];
    await site.finish(...inputs);
    // The request takes 4.2 ms, and the reply 3.6 ms.
    assert(Math.abs(inputs[0].output.timestamp - (at + 58)) <= 3, `${inputs[0].output.timestamp - at}`);
    assert.equal(inputs[1].output.timestamp, 7);
    const again = inputs.map(({ output }) => site.red.inject('read', { ...output }));
    await site.finish(...again);
    assert(again[0].output.timestamp > inputs[0].output.timestamp + 100, "An earlier reply's stamp was kept.");
    assert.equal(again[1].output.timestamp, 7);
  });

  it("reports the line's load, its skipped polls and each unit", async () => {
    const read = (unitid, more) => ['modbus', { unitid, fc: 3, address: 0, quantity: 1, timeoutMs: 100, ...more }];
    const figures = async () => (await site.finish(site.ask('status')))[0].uarts[0];
    const nodes = { status: ['status', { chip: 'chip', port: undefined }], dead: read(2), refusing: read(3) };
    site.device(1, { afterMs: () => 40 });
    site.device(3, { writeOnly: true });
    await site.start({ ...nodes, poll: read(1, { pollMs: 200 }) });
    await site.run(4000);
    const calm = await figures();
    // Of each 200 ms: a gap of 1.8, a request of 4.2, the wait of 40, and a reply of 3.6.
    assert(Math.abs(calm.busyPercent - 24.8) < 1.5, `${calm.busyPercent}`);
    assert.equal(calm.skippedPolls, 0);
    assert(Math.abs(calm.units[1].replyMs - 40) < 1.5, `${calm.units[1].replyMs}`);

    await site.finish(site.ask('dead'), site.ask('dead'), site.ask('refusing'));
    const { units, skippedPolls } = await figures();
    assert.deepEqual(units[2], { online: false, requests: 2, timeouts: 2, damaged: 0, exceptions: 0, replyMs: null });
    assert.deepEqual([units[3].online, units[3].requests, units[3].exceptions], [true, 1, 1]);

    await site.start({ ...nodes, poll: read(1, { pollMs: 30 }) });
    await site.run(1200);
    // Each poll takes 50 ms, so every second beat is lost.
    assert(Math.abs((await figures()).skippedPolls - skippedPolls - 21) <= 2);
  });
});

'use strict';
const assert = require('node:assert/strict');
const { parseChip } = require('../../dist/src/host/settings');
const { randomFrom } = require('./random');
const { SmallRed } = require('./small-red');
const { VirtualHost } = require('./virtual-host');

const OWNERS = { out: 'out', held: 'out', request: 'request', control: 'control' };
const STREAM_BYTES = 251 * 6;

/** UART0 only receives. UART1 has the nodes that come and go. */
function flowOf({ revision, retryMs, stopBits, baud, payload, owners }) {
  const node = (id, type, more) => ({ id, z: 'tab', type: `max3109-${type}`, name: revision[id], ...more });
  return [
    { id: 'bus', type: 'max3109-bus', kind: 'simulator', wiring: 'open' },
    { id: 'chip', type: 'max3109-chip', bus: 'bus', retryMs },
    {
      id: 'uart0',
      type: 'max3109-uart',
      chip: 'chip',
      uart: 0,
      baud: 19200,
      stopBits,
      split: 'none',
      payload,
      encoding: 'latin1',
    },
    { id: 'uart1', type: 'max3109-uart', chip: 'chip', uart: 1, baud, responseMs: 40, guardMs: 0 },
    node('in', 'in', { port: 'uart0' }),
    node('button', 'gpio-in', { chip: 'chip', pin: 1, debounceMs: 0 }),
    node('relay', 'gpio-out', { chip: 'chip', pin: 2 }),
    node('stays', 'out', { port: 'uart1' }),
    ...owners.map((id) => node(id, OWNERS[id], { port: 'uart1' })),
  ];
}

async function play(random, host, red) {
  const { pick, chance, between } = random;
  const chip = host.platform.chip(parseChip({}).value, 'open');
  const state = { revision: {}, retryMs: 50, stopBits: 1, baud: 9600, payload: 'buffer', owners: Object.keys(OWNERS) };
  const facts = { rough: chance(0.5), edges: 0 };
  const deploy = (type, flows = flowOf(state)) => host.deploy(red, flows, type, pick(0, 0, 30, 90));
  await deploy('full');
  await host.run(150);
  const relay = red.inject('relay', { payload: 1 });
  await host.run(20);
  assert.deepEqual(relay.ends, [undefined]);
  chip.send(0, `count=${STREAM_BYTES}`);

  let serial = 0;
  const text = () => `<${++serial}${'.'.repeat(between(0, 40))}>`;
  const actions = [
    () => red.inject(pick('out', 'stays'), { payload: text() }),
    () => red.inject('held', { payload: text(), trigger: 1 }),
    () => Array.from({ length: between(1, 6) }, () => red.inject('request', { payload: text() })),
    () => red.inject('control', { payload: pick({ baud: 19200 }, { rts: false }, { baud: 9600 }) }),
    () => chip.gpio(1, ++facts.edges % 2),
    () => {
      state.revision = { ...state.revision, [pick('in', 'button', 'relay', ...state.owners)]: ++serial };
      if (chance(0.5)) state.owners = Object.keys(OWNERS).filter(() => chance(0.7));
      if (chance(0.2)) state.baud = pick(9600, 38400);
      if (chance(0.2)) state.payload = pick('buffer', 'string');
      if (facts.rough && chance(0.2)) state.stopBits = pick(1, 2);
      if (facts.rough && chance(0.1)) state.retryMs++;
      return deploy(pick('full', 'flows', 'nodes'));
    },
    () => facts.rough && chance(0.3) && host.kill(),
  ];
  for (let i = between(8, 24); i > 0; i--) {
    await pick(...actions, actions[5])();
    await host.run(between(8, 40));
  }

  state.owners = [];
  await deploy('nodes');
  await host.run(
    8000,
    () =>
      red.inputs.every(({ ends }) => ends.length) &&
      !chip.state().ports[0].farQueued &&
      [...red.nodes.values()].every(({ shows }) => (shows?.fill ?? 'green') === 'green'),
  );
  const last = red.inject('stays', { payload: text() });
  await host.run(3000, () => last.ends.length);
  assert.deepEqual(last.ends, [undefined], 'a deleted node holds the port');
  await host.run(40);
  assert.equal(chip.state().gpio[2], 1, 'the output has lost its level');
  await deploy('full', []);
  assert.equal(host.running.size, 0, 'a service is left');
  return { ...facts, chip };
}

function check(red, { rough, edges, chip }) {
  const wire = Buffer.from(
    chip
      .log()
      .filter(({ uart, kind }) => uart === 1 && kind === 'T')
      .map(({ value }) => value),
  ).toString('latin1');
  for (const { id, msg, ends } of red.inputs) {
    assert.equal(ends.length, 1, `a message to ${id} ended ${ends.length} times`);
    if (typeof msg.payload !== 'string') continue;
    const times = wire.split(msg.payload).length - 1;
    assert(ends[0] ? times <= 1 : times === 1, `${msg.payload} of ${id} left ${times} times`);
    assert(id !== 'held' || !times, 'a message left before its trigger');
  }
  let [next, count] = [0, 0];
  for (const { payload, errors } of red.sent.filter(({ id }) => id === 'in')) {
    for (const value of Buffer.from(payload, 'latin1')) {
      assert(value === next || (rough && errors), `the gap before byte ${count} is not marked`);
      [next, count] = [(value + 1) % 251, count + 1];
    }
  }
  const levels = red.sent.filter(({ id }) => id === 'button').map(({ payload }) => payload);
  assert.deepEqual(
    red.logged.filter((text) => !(rough && /service process/.test(text))),
    [],
  );
  if (rough) return;
  assert.equal(count, STREAM_BYTES);
  assert.deepEqual(
    levels,
    Array.from({ length: edges }, (_, i) => (i + 1) % 2),
  );
}

/** One run of the real nodes through deploys of every type, killed services, and owners that end at any moment. */
async function runDeploySeed(seed) {
  const host = new VirtualHost();
  try {
    const red = new SmallRed();
    check(red, await play(randomFrom(seed), host, red));
  } catch (error) {
    throw Object.assign(error, { message: `Seed ${seed}: ${error.message}` });
  } finally {
    host.close();
  }
}

module.exports = { runDeploySeed };

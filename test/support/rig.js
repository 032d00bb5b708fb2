'use strict';
const assert = require('node:assert/strict');
const { Board } = require('./board');
const { flowOf, joined } = require('./flows');
const { startNodeRed } = require('./node-red');
const target = require('./target');
const { until } = require('./until');

const board = target.isBoard ? new Board() : undefined;
let shared;
let lastId = 0;

/** Starting Node-RED takes seconds, so all suites of a process share one. A worker's ends with that worker. */
exports.mochaHooks = { afterAll: async () => process.env.MOCHA_WORKER_ID ?? (await shared)?.stop() };

/**
 * A real Node-RED and the chip under it, for the tests of one `describe`. The same test runs on the simulator, on the
 * virtual board, and, if it works none of the controls, on a real chip. `wiring` is `open`, `cross` or `rs485`. With
 * `serial` the UARTs are on `adapters` instead.
 */
exports.useRig = function useRig(wiring, { serial = target.isSerial } = {}) {
  const rig = {
    target,
    board,
    red: undefined,

    /** As `flowOf`, on the chip under test. */
    flow: ({ bus, chip, ...rest }) =>
      serial
        ? flowOf(rest).map(onAdapter)
        : flowOf({ bus: { wiring, ...target.bus, ...bus }, chip: { ...target.chip, ...chip }, ...rest }),

    /** A UART's name, as in `msg.port`. */
    nameOf: (uart) =>
      serial
        ? rig.adapters.each[uart].link
        : `${{ simulator: 'sim0.0', spi: 'spi0.0', i2c: 'i2c1.0x6c' }[target.bus.kind]}/uart${uart}`,

    /** Deploys, waits until every node is green, and starts the wire log afresh. */
    async start(spec, type) {
      await rig.red.deploy(rig.flow(spec), type);
      await rig.red.shows('green', ...Object.keys(spec.nodes));
      if (controllable) await rig.control('record');
    },

    /** The simulator's and the board's verbs, on the chip of the config node `chip`. */
    control: (verb, ...values) =>
      (rig.adapters ?? board)?.control(verb, ...values) ?? rig.red.simulate('chip', verb, ...values),
    state: () => rig.control('state'),

    /** The far end sends hex bytes and the board's other tokens. */
    send: (uart, tokens) => rig.control('send', uart, tokens),

    /** Events on a cable since `start`, as `{ at, kind, value }`; `at` is the end of a character, in ms. */
    wire: async (uart, kinds = 'TRFBD') =>
      (await rig.control('log')).filter((event) => event.uart === uart && kinds.includes(event.kind)),

    /** All that the chip has sent since `start`, once that is at least `count` bytes. */
    async sent(uart, count = 0) {
      let events = [];
      await until(async () => (events = await rig.wire(uart, 'T')).length >= count, `${count} bytes on the wire`);
      return Buffer.from(events.map(({ value }) => value));
    },

    /** Gives a node the messages in one turn. Resolves with how each ended: `{ output }`, or `{ error }` as text. */
    async outcomes(id, ...messages) {
      const marked = messages.map((msg) => ({ _msgid: `test${++lastId}`, ...msg }));
      await rig.red.inject(id, ...marked);
      const at = (end, { _msgid }) => rig.red.messages(`${id}.${end}`).find((msg) => msg._msgid === _msgid);
      await until(() => marked.every((msg) => at('done', msg) ?? at('error', msg)), `the inputs of ${id} to end`);
      return marked.map((msg) =>
        at('done', msg) ? { output: at('out', msg) } : { error: at('error', msg).error.message },
      );
    },

    /** The message must complete. Resolves with the node's output for it, if any. */
    async completes(id, msg) {
      const [{ output, error }] = await rig.outcomes(id, msg);
      assert.equal(error, undefined);
      return output;
    },

    /** The message must reach the Catch node, with a text that matches. */
    async fails(id, msg, pattern) {
      const [{ error = 'It completed.' }] = await rig.outcomes(id, msg);
      assert.match(error, pattern);
    },

    /** The payloads of all that a node has sent, once that is at least `count` messages. */
    payloads: async (id, count) => (await rig.red.received(`${id}.out`, count)).map(({ payload }) => payload),

    /** All the bytes that a node has sent, once there are at least `length`. None may be marked as damaged. */
    async intact(id, length) {
      const messages = () => rig.red.messages(`${id}.out`);
      const count = () => messages().reduce((sum, { payload }) => sum + Buffer.byteLength(payload), 0);
      await until(
        () => count() >= length || messages().some(({ errors }) => errors),
        () => `${length} bytes from ${id}, which has sent ${count()}`,
      );
      assert.deepEqual(
        messages().flatMap(({ errors }) => errors ?? []),
        [],
      );
      return joined(messages());
    },

    /** One UART's part of `state`. */
    port: async (uart) => (await rig.state()).ports[uart],

    /** Whether the chip holds its IRQ line low: a bit of ISR is set that IRQEn lets through. */
    interrupting: async () => (await rig.state()).ports.some(({ registers }) => registers[0x01] & registers[0x02]),

    /** Waits until the far end has sent all that it was given, and the driver has taken it from the FIFO. */
    quiet: (uart) =>
      until(async () => {
        const { farQueued, rxLevel } = await rig.port(uart);
        return farQueued + rxLevel === 0;
      }, `UART${uart} to fall quiet`),

    /** Before `start`: a chip as at power-on. A simulated one always is. */
    powerOn: () => board?.control('brownout'),
  };
  function onAdapter(node) {
    if (node.type === 'max3109-status') return { ...node, chip: '', port: 'uart0' };
    return node.type === 'max3109-uart' ? { path: rig.nameOf(node.uart), ...node } : node;
  }
  const controllable = target.isSimulator || target.isBoard || serial;

  before(async function () {
    this.timeout(90_000);
    rig.red = await (shared ??= startNodeRed());
  });
  beforeEach(() => {
    rig.red.forget();
    // Loaded late, since it needs a build and Linux.
    if (serial) rig.adapters = new (require('./adapter').Adapters)();
  });
  afterEach(async () => {
    // A simulated chip exists only while a flow uses it.
    const state = controllable ? await rig.state().catch(() => undefined) : undefined;
    await rig.red.deploy([]);
    rig.adapters?.close();
    if (board) await restore(wiring);
    if (state) assert.deepEqual(state.violations, {});
  });
  return rig;
};

/** The board outlives a test, so it is put back as it was at power-on. */
async function restore(wiring) {
  board.stopAnswering();
  for (const words of ['fail 0', 'open ok', 'kernel off', 'slow 1', 'crystal 0 ok', 'irq 0 ok', 'power 0 on'])
    await board.run(...words.split(' '));
  if (wiring === 'cross') return;
  for (const uart of [0, 1]) await Promise.all([board.run('far', uart, 0), board.run('cts', uart, 'go')]);
  await Promise.all([0, 1, 2, 3, 4, 5, 6, 7].map((pin) => board.run('gpio', pin, 'z')));
}

'use strict';
const assert = require('node:assert/strict');
const { CHECKS, runPlantSeed } = require('./plant');

const SEEDS = 100;

/** Changes each node of a type as it starts. */
function tamper({ red }, type, change) {
  const set = red.nodes.set.bind(red.nodes);
  red.nodes.set = (id, node) => {
    if (node.type === `max3109-${type}`) change(node);
    return set(id, node);
  };
}

/** Has `change` see each input first, and pass on to the node what it likes. */
function onInputs(plant, type, change) {
  tamper(plant, type, (node) => {
    const [handle] = node.listeners('input');
    node.removeAllListeners('input').on('input', (msg, send, done) => change(handle, msg, send, done));
  });
}

const isWrite = ({ payload }) => payload.value !== undefined;

/** By the check that must find each. */
const FAULTS = {
  bytes: {
    'an in node that drops one message': (plant) =>
      tamper(plant, 'in', (node) => {
        let count = 0;
        const { send } = node;
        node.send = (msg) => ++count === 2 || send(msg);
      }),
    'a gateway that changes a byte': ({ network }) => {
      const connect = network.connect.bind(network);
      network.connect = (port, onData) =>
        connect(port, (bytes) => onData(bytes[0] === 0x24 ? bytes.fill('#', 0, 1) : bytes));
    },
  },
  values: {
    'a write that is overtaken': (plant) =>
      onInputs(plant, 'modbus', (handle, msg, ...rest) =>
        isWrite(msg) && msg.payload.fc === 16 ? setTimeout(() => handle(msg, ...rest), 20) : handle(msg, ...rest),
      ),
    'a write that is confirmed, but never sent': (plant) =>
      onInputs(plant, 'modbus', (handle, msg, send, done) => (isWrite(msg) ? done() : handle(msg, send, done))),
    'a read that gives its neighbour': (plant) =>
      onInputs(plant, 'modbus', (handle, msg, ...rest) => {
        if (msg.payload.fc === 3) msg.payload = { ...msg.payload, address: msg.payload.address + 1 };
        handle(msg, ...rest);
      }),
    'an urgent write that waits its turn': (plant) =>
      onInputs(plant, 'modbus', (handle, msg, ...rest) =>
        handle({ payload: { ...msg.payload, priority: 'normal' } }, ...rest),
      ),
    'a device node that confirms a write, but never sends it': (plant) =>
      onInputs(plant, 'device', (handle, msg, send, done) => done()),
    'an expired write that is sent': (plant) =>
      onInputs(plant, 'modbus', (handle, msg, ...rest) =>
        handle({ payload: { ...msg.payload, expiresMs: undefined } }, ...rest),
      ),
  },
  ends: {
    'a message that ends twice': (plant) =>
      onInputs(plant, 'out', (handle, msg, send, done) => handle(msg, send, (error) => [done(error), done(error)])),
    'a message that never ends': (plant) =>
      onInputs(plant, 'gpio-out', (handle, msg, send) => handle(msg, send, () => undefined)),
  },
  green: {
    'a Modbus node that hides its yellow': (plant) =>
      tamper(plant, 'modbus', (node) => {
        const { status } = node;
        node.status = (shown) => status({ ...shown, fill: shown.fill === 'yellow' ? 'green' : shown.fill });
      }),
    'an output that forgets its safe level': (plant) => {
      for (const { id, safeLevel } of plant.configs.values()) if (safeLevel === 0) plant.edit(id, { safeLevel: '' });
    },
    'a listen node that gives nothing': (plant) => tamper(plant, 'listen', (node) => (node.send = () => undefined)),
  },
  driver: {
    'an RTS that is left high': (plant) => {
      const { chip } = plant;
      const state = chip.state.bind(chip);
      // Once all is done, UART0 loses TrnscvCtrl in MODE1, and gets RTSbit in LCR.
      const write = (...bytes) => ({ send: Buffer.from(bytes), receive: Buffer.alloc(2), length: 2 });
      chip.state = () => {
        if (plant.endedAt === plant.now && plant.halfDuplex)
          chip.spi().transfer([write(0x89, 0), write(0x8b, 0x83)], 2);
        return state();
      };
    },
  },
};

describe('the whole product under random deploys, faults and errata', function () {
  this.timeout(120_000);

  it(`keeps its five promises for ${SEEDS} seeds`, async () => {
    for (let seed = 0; seed < SEEDS; seed++) await runPlantSeed(seed);
  });

  it('repeats a seed exactly', async () => {
    const story = ({ lines, red }) => [
      lines.map(({ sent }) => sent),
      red.history.map(({ at, id, kind }) => [at, id, kind]),
    ];
    assert.deepEqual(story(await runPlantSeed(3)), story(await runPlantSeed(3)));
  });

  for (const check of Object.keys(CHECKS)) {
    for (const [name, sabotage] of Object.entries(FAULTS[check])) {
      it(`finds ${name}, by the check of ${check}`, async () => {
        for (let seed = 0; seed < SEEDS; seed++) {
          const failure = await runPlantSeed(seed, sabotage).then(
            () => undefined,
            (error) => error,
          );
          if (failure) return assert.equal(failure.check, check, failure.message);
        }
        assert.fail('It was not found.');
      });
    }
  }
});

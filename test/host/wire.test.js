'use strict';
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { pack, packCommands, Unpacker } = require('../../dist/src/host/wire');
const { modulesOf } = require('../../dist/src/host/client/modules');
const { Outbox } = require('../../dist/src/host/process/outbox');
const { counting } = require('../support/flows');

describe('a batch on the channel to the service', () => {
  it('arrives as it was, with Buffers of any size, in messages of bounded size', () => {
    const sizes = [0, 1, 49_152, 49_153, 300_001];
    const batch = [
      { op: 'write', args: sizes.map((size) => ({ bytes: counting(size, size) })) },
      [7, { text: '°\n', none: null }],
    ];
    const texts = pack(batch).map((message) => JSON.stringify(message));
    assert(texts.every((text) => text.length < 70_000));
    const unpacker = new Unpacker();
    assert.deepEqual(
      texts.flatMap((text) => unpacker.take(JSON.parse(text))),
      batch,
    );
  });

  it('holds few commands and few bytes, wherever in a command those lie', () => {
    const commands = Array.from({ length: 200 }, (_, id) => ({
      id,
      args: [1, { deep: { values: counting(id < 100 ? 10 : 20_000) } }],
    }));
    const messages = packCommands(commands);
    assert(messages.every((message) => message.length <= 32 && JSON.stringify(message).length < 90_000));
    const unpacker = new Unpacker();
    assert.deepEqual(
      messages.flatMap((message) => unpacker.take(message)),
      commands,
    );
  });
});

describe('notices for the client', () => {
  it('leave 256 at a turn, in order', () => {
    const { send, connected } = process;
    const batches = [];
    Object.assign(process, { connected: true, send: (batch) => batches.push(batch.map(([target]) => target)) });
    try {
      const outbox = new Outbox();
      for (let target = 0; target < 600; target++) outbox.post(target, { type: 'reply', id: target });
      while (outbox.behind) outbox.flush(false);
    } finally {
      Object.assign(process, { send, connected });
    }
    assert.deepEqual(
      batches.map(({ length }) => length),
      [256, 256, 88],
    );
    assert.deepEqual(batches.flat(), [...Array(600).keys()]);
  });
});

describe("a feature's modules", () => {
  const files = ['modbus/slave/service', 'modbus/listener/service', 'monitor/service', 'tty/service'];
  for (const name of files) {
    it(`are loaded one at a time for ${name}`, () => {
      const list = modulesOf(require.resolve(`../../dist/src/${name}`), new Set());
      const program = `
        const loaded = () => Object.keys(require.cache).length;
        const steps = JSON.parse(process.argv[1]).map((name) => -loaded() + (require(name), loaded()));
        console.log(Math.max(...steps));`;
      assert.equal(Number(execFileSync(process.execPath, ['-e', program, JSON.stringify(list)])), 1);
    });
  }
});

'use strict';
const assert = require('node:assert/strict');
const { EventEmitter } = require('node:events');
const { Reconciler } = require('../../dist/src/host');

describe('the reconciler', () => {
  let reconciler, done;
  beforeEach(() => {
    reconciler = new Reconciler();
    done = [];
  });

  /** Declares a thing for a new node, which hears its `data` and `warning` events. */
  function declare(identity, settings, more) {
    const node = new AbortController();
    const [name] = identity;
    const open = (signal) => {
      done.push(`open ${name}`);
      const update = ({ rate }) => done.push(`update ${name} ${rate}`);
      return Object.assign(new EventEmitter(), { signal, update, close: () => void done.push(`close ${name}`) });
    };
    const thing = reconciler.declare(node.signal, { identity, settings, open, ...more });
    const heard = [];
    reconciler.listen(node.signal, thing, { data: (data) => heard.push(data), warning: (text) => heard.push(text) });
    return { thing, heard, stop: () => node.abort() };
  }

  it('updates an equal identity in place, and closes only a changed one, at the end of the deploy', () => {
    const [a, b] = [declare(['a', { pin: 1 }], { rate: 1 }), declare(['b', { pin: 2 }], { rate: 1 })];
    reconciler.begin();
    for (const node of [a, b]) node.stop();
    assert.equal(declare(['a', { pin: 1 }], { rate: 2 }).thing, a.thing);
    declare(['b', { pin: 3 }], { rate: 1 });
    assert.deepEqual(done, ['open a', 'open b', 'update a 2', 'open b']);
    reconciler.end();
    assert.deepEqual([done.slice(4), a.thing.signal.aborted, b.thing.signal.aborted], [['close b'], false, true]);
  });

  it('tells two handles apart that look alike', () => {
    const first = declare(['a', new EventEmitter()]);
    reconciler.begin();
    first.stop();
    assert.notEqual(declare(['a', new EventEmitter()]).thing, first.thing);
  });

  it('shares what is in use only where that is declared, and the settings are equal', () => {
    const shared = { shared: true };
    assert.notEqual(declare(['pin'], { rate: 1 }).thing, declare(['pin'], { rate: 1 }).thing);
    const { thing } = declare(['chip'], { rate: 1 }, shared);
    assert.equal(declare(['chip'], { rate: 1 }, shared).thing, thing);
    assert.notEqual(declare(['chip'], { rate: 2 }, shared).thing, thing);
  });

  it('closes the last opened first when nodes stop outside a deploy', async () => {
    for (const node of [declare(['chip']), declare(['port'])]) node.stop();
    await reconciler.settle();
    assert.deepEqual(done.slice(2), ['close port', 'close chip']);
  });

  it("gives a deploy's events to the next node, and those of a thing that closes to its last", () => {
    const [a, b] = [declare(['a'], {}), declare(['b'], {})];
    reconciler.begin();
    a.thing.emit('data', 1);
    for (const node of [a, b]) node.stop();
    a.thing.emit('data', 2);
    b.thing.emit('data', 3);
    const next = declare(['a'], {});
    assert.deepEqual([a.heard, b.heard, next.heard], [[], [], []]);
    reconciler.end();
    assert.deepEqual([a.heard, b.heard, next.heard], [[], [3], [1, 2]]);
  });

  it('keeps the last 10,000 events of a deploy, and says so', () => {
    const { thing, heard } = declare(['a']);
    reconciler.begin();
    for (let i = 1; i <= 10_005; i++) thing.emit('data', i);
    reconciler.end();
    assert.match(heard[0], /Only the last 10000 events/);
    assert.deepEqual([heard.length, heard[1], heard.at(-1)], [10_001, 6, 10_005]);
  });
});

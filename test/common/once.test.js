const assert = require('node:assert/strict');
const { CHANGES, logOnce, Once } = require('../../dist/src/common');

describe('logging once', () => {
  it('passes on each text, or each key, once', () => {
    const logged = [];
    const log = logOnce((text) => logged.push(text));
    for (const text of ['a', 'b', 'a']) log(text);
    for (const text of ['3 queued', '4 queued']) log(text, 'queue');
    assert.deepEqual(logged, ['a', 'b', '3 queued']);
  });

  it('logs a state at each change, and again after it had ended', () => {
    const logged = [];
    const log = logOnce((text) => logged.push(text), CHANGES);
    for (const text of ['a', 'a', 'b', 'a', undefined, 'a']) log(text);
    assert.deepEqual(logged, ['a', 'b', 'a', 'a']);
  });

  it('takes a key as new again after againMs, counted from when it was last logged', () => {
    let time;
    const once = new Once({ againMs: 100, now: () => time });
    const logged = [0, 60, 99, 100, 199, 200].filter((at) => ((time = at), once.first()));
    assert.deepEqual(logged, [0, 100, 200]);
  });

  it('logs no more than `most` different things, until those lapse or are cleared', () => {
    let time = 0;
    const once = new Once({ most: 2, againMs: 100, now: () => time });
    const news = (...keys) => keys.filter((key) => once.first(key));
    assert.deepEqual(news(1, 2, 3), [1, 2]);
    time = 100;
    assert.deepEqual(news(3, 4, 1), [3, 4]);
    once.clear();
    assert.deepEqual(news(3), [3]);
  });
});

'use strict';
const assert = require('node:assert/strict');
const { parseTty } = require('../../dist/src/tty/settings');

describe('parseTty', () => {
  it('needs only a path', () => {
    assert.deepEqual(parseTty({ path: ' /tmp/a ' }).value, { path: '/tmp/a', group: '', timeoutMs: 1000 });
  });

  for (const [raw, pattern] of [
    [{}, /^path is missing/],
    [{ path: 'ttyMAX0' }, /does not begin with a slash/],
    [{ path: '/tmp/' }, /names a folder/],
    [{ path: '/tmp/a\0b' }, /control character/],
    [{ path: '${LINK}' }, /"LINK" is not set/],
    [{ path: '/tmp/a', group: 'dial out' }, /no group's name/],
  ]) {
    it(`refuses ${JSON.stringify(raw)}`, () => {
      const { problems } = parseTty(raw);
      assert.equal(problems.length, 1);
      assert.match(problems[0].message, pattern);
    });
  }
});

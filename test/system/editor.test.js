'use strict';
const assert = require('node:assert/strict');
const { nodeJs, root, run, tool } = require('./tools');

describe("Node-RED 5's editor", function () {
  this.timeout(900_000);

  it('passes the browser tests of the first dialog and the sidebar', () => {
    const env = { EDITOR_NODE_RED: tool('node-red', 5), EDITOR_NODE_JS: nodeJs(22).execPath };
    const files = ['first-bytes', 'sidebar'].map((name) => `test/browser/${name}.test.js`);
    const mocha = [process.execPath, require.resolve('mocha/bin/mocha.js'), '--fail-zero'];
    assert.match(run([...mocha, ...files], { cwd: root, env }), /\d+ passing/);
  });
});

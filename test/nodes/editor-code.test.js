'use strict';
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const vm = require('node:vm');

// The forms share files with the runtime, and one use of Node.js as such a file loads would leave every form dead.
describe("the forms' code", () => {
  it("loads without Node.js's globals, such as Buffer", () => {
    const html = fs.readFileSync(path.join(__dirname, '../../dist/nodes/bus/bus.html'), 'utf8');
    const [, code] = /<script type="text\/javascript">(.*?)<\/script>/s.exec(html);
    const window = {};
    vm.runInNewContext(
      code,
      { window, RED: { events: { on() {} } }, TextEncoder, TextDecoder },
      { displayErrors: false },
    );
    assert.equal(typeof window.max3109Forms.open, 'function');
  });
});

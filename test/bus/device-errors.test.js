'use strict';
const assert = require('node:assert/strict');
const { explainFault } = require('../../dist/src/driver');

describe("a native module's error", () => {
  it('is understood by its number where it has no name', function () {
    const nameless = (errno) => Object.assign(new Error(', Remote I/O error'), { code: '', errno });
    // EIO is 5 on every system; EREMOTEIO is Linux's 121.
    assert.match(explainFault(nameless(5)).message, /A transfer on the bus failed \(EIO\)/);
    if (process.platform === 'linux') assert.equal(explainFault(nameless(121)).code, 'NO_CHIP');
  });
});

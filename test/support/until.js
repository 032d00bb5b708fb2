'use strict';
const { setTimeout: delay } = require('node:timers/promises');

/** Resolves with the first truthy result of `check`. The limit only ends a test that would hang. */
async function until(check, what = String(check), limitMs = 15_000) {
  for (const end = performance.now() + limitMs; ; await delay(5)) {
    const result = await check();
    if (result) return result;
    if (performance.now() > end) throw new Error(`Gave up waiting for ${typeof what === 'function' ? what() : what}`);
  }
}

module.exports = { until, delay };

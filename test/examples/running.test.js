'use strict';
const checks = require('../promises/0.2.0/checks');
const { loadExamples } = require('./load');
const { runSideBySide } = require('./side-by-side');

describe('the examples, side by side in one Node-RED', () => {
  runSideBySide(loadExamples(), checks, { unprompted: true });
});

'use strict';
const path = require('node:path');
const { loadExamples } = require('../examples/load');
const { runSideBySide } = require('../examples/side-by-side');

describe('the flows of 0.1.0, unchanged', () => {
  runSideBySide(loadExamples(path.join(__dirname, '0.1.0/flows')), require('./0.1.0/checks'));
});

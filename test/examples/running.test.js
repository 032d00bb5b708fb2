'use strict';
const fs = require('node:fs');
const path = require('node:path');
const { loadExamples } = require('./load');
const { runSideBySide } = require('./side-by-side');

describe('the examples, side by side in one Node-RED', () => {
  const folder = path.join(__dirname, 'checks');
  const groups = fs.readdirSync(folder).map((file) => require(path.join(folder, file)));
  runSideBySide(loadExamples(), (tools) => Object.assign({}, ...groups.map((group) => group(tools))), {
    unprompted: true,
  });
});

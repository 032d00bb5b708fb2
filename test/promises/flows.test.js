'use strict';
const path = require('node:path');
const { loadExamples } = require('../examples/load');
const { runSideBySide } = require('../examples/side-by-side');

for (const version of ['0.1.0', '0.2.0']) {
  describe(`the flows of ${version}, unchanged`, () => {
    runSideBySide(loadExamples(path.join(__dirname, version, 'flows')), require(`./${version}/checks`));
  });
}

'use strict';
const fs = require('node:fs');
const path = require('node:path');
const { printsWhatItsCommentsSay } = require('../library/rig');

describe('the programs of 0.1.0, unchanged', () => {
  const folder = path.join(__dirname, '0.1.0/programs');
  for (const file of fs.readdirSync(folder)) {
    it(file, () => printsWhatItsCommentsSay(fs.readFileSync(path.join(folder, file), 'utf8')));
  }
});

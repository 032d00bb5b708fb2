'use strict';
const fs = require('node:fs');
const path = require('node:path');
const { printsWhatItsCommentsSay } = require('../library/rig');

for (const version of ['0.1.0', '0.2.0']) {
  describe(`the programs of ${version}, unchanged`, () => {
    const folder = path.join(__dirname, version, 'programs');
    for (const file of fs.readdirSync(folder)) {
      it(file, () => printsWhatItsCommentsSay(fs.readFileSync(path.join(folder, file), 'utf8')));
    }
  });
}

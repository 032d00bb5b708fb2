'use strict';
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { cli } = require('../cli/run');
const { printsWhatItsCommentsSay } = require('./rig');

describe('docs/library.md', () => {
  const page = fs.readFileSync(path.join(__dirname, '../../docs/library.md'), 'utf8');

  for (const [index, [, code]] of [...page.matchAll(/```js\n([^]*?)```/g)].entries()) {
    it(`sample ${index + 1} prints what its comments say`, () => printsWhatItsCommentsSay(code));
  }

  it('shows the real output of baud', async () => {
    const [, words, output] = /```console\n\$ npx \S+ (.+)\n([^]*?)```/.exec(page);
    assert.equal((await cli(words)).stdout, output);
  });
});

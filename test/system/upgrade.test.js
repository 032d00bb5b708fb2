'use strict';
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { version } = require('../../package.json');
const { startNodeRed } = require('../support/node-red');
const { NO_COMPILER, emptyFolder, install, root, run, shared, tarball } = require('./tools');

const FIRST_RELEASE = '584835043aa9c48d7f557762d57be533c418eac3';
const NAME = '@noderedmax3109/node-red-max3109';
const EXAMPLES = ['01 - First bytes', '02 - Request and reply', '05 - Energy meter'];
const flows = EXAMPLES.flatMap((name) => require(`../promises/0.1.0/flows/${name}.json`));
const SHOWN = [
  'max3109-request-and-reply-answer',
  flows.find(({ type, z }) => type === 'debug' && /energy/.test(z)).id,
];

const firstInstall = () =>
  shared('first release', () => install(`git+${pathToFileURL(root)}#${FIRST_RELEASE}`, { env: NO_COMPILER }));

async function runsAs(expected, userDir) {
  assert.equal(JSON.parse(fs.readFileSync(path.join(userDir, 'node_modules', NAME, 'package.json'))).version, expected);
  const red = await startNodeRed({ userDir, flows });
  try {
    for (const id of SHOWN) await red.received(id);
    assert.deepEqual(red.logged('error'), []);
  } finally {
    await red.stop();
  }
}

describe('this version, installed over 0.1.0 in a user folder with flows', function () {
  this.timeout(1_200_000);
  before(() => runsAs('0.1.0', firstInstall()));

  for (const [name, spec] of Object.entries({
    'a tarball': tarball,
    'a git URL': () => `git+${pathToFileURL(root)}`,
  })) {
    it(`runs them, from ${name}`, async () => {
      const userDir = emptyFolder();
      fs.cpSync(firstInstall(), userDir, { recursive: true, verbatimSymlinks: true });
      const saved = fs.readFileSync(path.join(userDir, 'flows.json'));
      run(['npm', 'install', spec()], { cwd: userDir, env: NO_COMPILER });
      assert.deepEqual(fs.readFileSync(path.join(userDir, 'flows.json')), saved);
      await runsAs(version, userDir);
    });
  }
});

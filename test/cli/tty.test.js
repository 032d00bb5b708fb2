'use strict';
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { text } = require('node:stream/consumers');
const { useLink } = require('../support/tty');
const { until } = require('../support/until');
const { cli } = require('./run');

describe('the tty command', () => {
  const place = useLink();

  it('keeps a port until Ctrl-C, and then removes its link', async () => {
    const words = `tty --simulator --uart 1 --baud 115200 --json --path ${place.link}`.split(' ');
    const child = spawn(process.execPath, [require.resolve('../../dist/src/cli/main.js'), ...words]);
    const [output, exited] = [text(child.stdout), once(child, 'exit')];
    try {
      await until(() => fs.existsSync(place.link), 'the link');
      const program = place.program();
      let heard = '';
      await until(() => /\$GPGGA,.*\r\n/.test((heard += program.read())), 'a sentence');
    } finally {
      child.kill('SIGINT');
    }
    assert.deepEqual(JSON.parse(await output), { ok: true, path: place.link, opened: 1, droppedBytes: 0 });
    assert.deepEqual([(await exited)[0], fs.readdirSync(place.folder)], [0, []]);
  });

  it('fails on a path that is taken, and asks for one that is missing', async () => {
    fs.writeFileSync(place.link, 'mine');
    const taken = await cli(`tty --simulator --uart 0 --json --path ${place.link}`);
    assert.deepEqual([taken.code, taken.json.error.code], [1, 'PATH_TAKEN']);
    const missing = await cli('tty --simulator --uart 0');
    assert.deepEqual([missing.code, /^path is missing/.test(missing.stderr)], [2, true]);
  });
});

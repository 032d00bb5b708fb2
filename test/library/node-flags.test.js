'use strict';
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { until } = require('../support/until');

/** Gives all that the program printed, once it has printed its result or has failed. */
async function output(flags, env) {
  const program = spawn(process.execPath, [...flags, require.resolve('./echo-program')], {
    env: { ...process.env, ...env },
  });
  const closed = once(program, 'close');
  let text = '';
  for (const stream of [program.stdout, program.stderr]) stream.on('data', (more) => (text += more));
  try {
    await until(
      () => /received|Error|Failed/.test(text),
      () => `a result in: ${text}`,
      50_000,
    );
  } finally {
    program.kill();
    await closed;
  }
  return text;
}

describe('a program that uses the library', () => {
  it('runs under node --watch', async () => {
    assert.match(await output(['--watch']), /received !/);
  });

  it('runs under --inspect, and keeps NODE_OPTIONS from its service', async () => {
    // A preload that talks on the channel of each child, as monitoring agents do.
    const NODE_OPTIONS = '--import=data:text/javascript,process.send?.({hello:1})';
    assert.match(await output(['--inspect=127.0.0.1:0'], { NODE_OPTIONS }), /received !/);
  });
});

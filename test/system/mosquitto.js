'use strict';
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { until } = require('../support/until');

async function startMosquitto(folder, port) {
  const config = path.join(folder, 'mosquitto.conf');
  fs.writeFileSync(config, `listener ${port} 127.0.0.1\nallow_anonymous true\npersistence false\n`);
  // Debian puts it in /usr/sbin, which is not on every user's PATH.
  const child = spawn('mosquitto', ['-c', config], { env: { PATH: `${process.env.PATH}:/usr/sbin` } });
  await once(child, 'spawn').catch(() => assert.fail('This test needs mosquitto. On Debian: apt install mosquitto.'));
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  await until(
    () => log.includes(' running'),
    () => `mosquitto to run. It said: ${log}`,
  );
  return child;
}

module.exports = { startMosquitto };

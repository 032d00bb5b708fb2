'use strict';
// `npm start`: Node-RED's own command, in this process, so that Ctrl-C closes the flows as it always does.
const net = require('node:net');
const path = require('node:path');
const { inspect } = require('node:util');
const { fillUserFolder } = require('./demo');
const { setUp } = require('./setup');

const HOST = '127.0.0.1';
const MESSAGES_SHOWN = 3;
const userFolder = path.join(__dirname, '../.demo');

/** `wanted` if it is free, or else any port that is. */
function freePort(wanted) {
  return new Promise((resolve, reject) => {
    const server = net.createServer();
    server.on('error', (error) => (wanted ? resolve(freePort(0)) : reject(error)));
    server.listen(wanted, HOST, () => {
      const { port } = server.address();
      server.close(() => resolve(port));
    });
  });
}

function showAddresses(RED, port) {
  let dashboard;
  RED.nodes.eachNode((node) => (dashboard ??= node.type === 'ui-base' ? node.path : undefined));
  console.log(`\n  Editor:     http://${HOST}:${port}/`);
  if (dashboard) console.log(`  Dashboard:  http://${HOST}:${port}${dashboard}`);
  console.log('  Ctrl-C stops it. Your changes are kept in .demo/\n');
}

function showFirstMessages(RED) {
  const counts = new Map();
  RED.hooks.add('preRoute.demo', ({ msg, source: { node } }) => {
    const count = counts.get(node.id) ?? 0;
    if (node.type !== 'max3109-in' || count >= MESSAGES_SHOWN) return;
    counts.set(node.id, count + 1);
    // Quoted, so that control characters from the line do not reach the terminal.
    console.log(`  ${node.name || msg.port}: ${inspect(msg.payload, { maxStringLength: 100, breakLength: Infinity })}`);
  });
}

async function start() {
  setUp();
  fillUserFolder(userFolder);
  const port = await freePort(Number(process.env.PORT) || 1880);
  const RED = require('node-red');
  RED.events.once('flows:started', () => showAddresses(RED, port));
  showFirstMessages(RED);
  process.argv.splice(2, 0, '--userDir', userFolder, '--port', String(port));
  require('node-red/red.js');
}

start().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});

'use strict';
// The user folder of `npm start`, and the flows that it opens with.
const { randomUUID } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');

const EXAMPLES = ['09 - Dashboard', '01 - First bytes'];

const demoFlows = () => EXAMPLES.flatMap((name) => require(`../examples/${name}.json`));

const settings = () => `// Written once by "npm start". Delete this folder to start afresh.
module.exports = {
  // The editor has no password, so it is for this machine only.
  uiHost: '127.0.0.1',
  flowFile: 'flows.json',
  flowFilePretty: true,
  credentialSecret: '${randomUUID()}',
  // The nodes come from the checkout around this folder.
  nodesDir: [require('node:path').join(__dirname, '..')],
  telemetry: { enabled: false, updateNotification: false },
  editorTheme: { tours: false },
};
`;

/** Writes only what is missing, so that the user's edits are kept. */
function fillUserFolder(folder) {
  fs.mkdirSync(folder, { recursive: true });
  const files = { 'settings.js': settings(), 'flows.json': JSON.stringify(demoFlows(), null, 4) };
  for (const [name, contents] of Object.entries(files)) {
    if (!fs.existsSync(path.join(folder, name))) fs.writeFileSync(path.join(folder, name), contents);
  }
}

module.exports = { demoFlows, fillUserFolder };

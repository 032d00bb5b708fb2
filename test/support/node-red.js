'use strict';
const { fork } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const os = require('node:os');
const path = require('node:path');
const { until } = require('./until');

const root = path.join(__dirname, '../..');
const { name: PACKAGE } = require('../../package.json');

const PORTS_EACH = 50;
let portsGiven = 0;

/** Each process takes turns in a block of its own, below the ports that the kernel hands out, so none is given twice. */
async function freePort() {
  for (let tries = 0; tries < PORTS_EACH; tries++) {
    const port = 20_000 + (process.pid % 250) * PORTS_EACH + (portsGiven++ % PORTS_EACH);
    const server = net.createServer().listen(port, '127.0.0.1');
    if (!(await once(server, 'listening').catch(() => false))) continue;
    await new Promise((resolve) => server.close(resolve));
    return port;
  }
  throw new Error('No TCP port of this process is free.');
}

/** A user folder in which this checkout and `packages` look installed. */
function makeUserDir(packages) {
  const userDir = fs.mkdtempSync(path.join(os.tmpdir(), 'max3109-red-'));
  for (const name of [PACKAGE, ...packages]) {
    const link = path.join(userDir, 'node_modules', name);
    fs.mkdirSync(path.dirname(link), { recursive: true });
    fs.symlinkSync(name === PACKAGE ? root : path.join(root, 'node_modules', name), link);
  }
  return userDir;
}

/** A real Node-RED in a process of its own, on loopback. What reaches a debug node is kept under that node's id. */
class NodeRed {
  /** Lines of the log, as `{ level, text }`. */
  logs = [];
  #messages = new Map();
  #statuses = new Map();
  #answers = new Map();
  #starts = 0;
  #calls = 0;

  constructor(child, url, cleanUp) {
    Object.assign(this, { child, url, cleanUp, pid: child.pid });
    this.exited = once(child, 'exit');
    const append = (map, id, item) => (map.get(id) ?? map.set(id, []).get(id)).push(item);
    child.on('message', ([kind, id, value, extra]) => {
      if (kind === 'message') append(this.#messages, id, Object.defineProperty(value, 'receivedAt', { value: extra }));
      // A simulated chip's status comes again, as the editor is to show it.
      if (kind === 'status' && value?.text?.endsWith(' (simulated)')) this.status(id).inEditor = value.text;
      else if (kind === 'status') append(this.#statuses, id, { ...value, at: process.hrtime.bigint() });
      if (kind === 'starting') this.startingAt = id;
      if (kind === 'started') this.#starts++;
      if (kind === 'answer') this.#answers.get(id)(value, extra);
    });
    for (const stream of [child.stdout, child.stderr]) {
      require('node:readline')
        .createInterface(stream)
        .on('line', (line) => {
          const [, level = 'other', text = line] = /^\d+ \w+ [\d:]+ - \[(\w+)\] (.*)$/.exec(line) ?? [];
          this.logs.push({ level, text });
        });
    }
  }

  async listening() {
    await until(
      () => this.#starts && this.logs.some(({ text }) => text.includes(this.url)),
      this.#explain('the start'),
      60_000,
    );
  }

  /** `type` is `full`, `flows` or `nodes`. Resolves once the flows have started. */
  async deploy(flows, type = 'full') {
    const starts = this.#starts;
    const response = await fetch(`${this.url}/flows`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json', 'Node-RED-Deployment-Type': type },
      body: JSON.stringify(flows),
    });
    if (!response.ok) throw new Error(`The deploy failed: ${await response.text()}`);
    await until(() => this.#starts > starts, this.#explain('the flows to start'));
  }

  /** Forgets messages, statuses and the log. */
  forget() {
    this.#messages.clear();
    this.#statuses.clear();
    this.logs = [];
  }

  messages = (id) => this.#messages.get(id) ?? [];
  statuses = (id) => this.#statuses.get(id) ?? [];
  status = (id) => this.statuses(id).at(-1) ?? {};
  logged = (level) => this.logs.filter((line) => line.level === level).map(({ text }) => text);

  /** Waits until a debug node has had `count` messages, and gives all that it has had. */
  async received(id, count = 1, limitMs = undefined) {
    await until(() => this.messages(id).length >= count, this.#explain(`${count} messages at ${id}`), limitMs);
    return this.messages(id);
  }

  /** Waits until each of the nodes shows that colour. */
  async shows(fill, ...ids) {
    await until(() => ids.every((id) => this.status(id).fill === fill), this.#explain(`${ids} to be ${fill}`));
  }

  /** Gives the messages to a node's input, in one turn of Node-RED's event loop. */
  inject = (id, ...messages) => this.#ask('inject', id, messages);
  /** Blocks Node-RED's process. */
  stall = (ms) => this.#ask('stall', ms);
  /** Works the simulated chip behind a `max3109-chip` node; `state` gives its registers. */
  simulate = (chipId, verb, ...values) => this.#ask('simulate', chipId, verb, values);
  report = (chipId) => this.#ask('report', chipId);
  servicePid = (chipId) => this.#ask('servicePid', chipId);
  usage = () => this.#ask('usage');

  async stop(signal = 'SIGTERM') {
    this.child.kill(signal);
    await this.exited;
    this.cleanUp();
  }

  #explain = (what) => () =>
    `${what}. The log ends:\n${this.logs
      .slice(-12)
      .map(({ text }) => text)
      .join('\n')}`;

  #ask(name, ...values) {
    const id = ++this.#calls;
    return new Promise((resolve, reject) => {
      this.#answers.set(id, (error, value) => {
        this.#answers.delete(id);
        if (error) reject(new Error(error));
        else resolve(value);
      });
      this.child.send([id, name, ...values]);
    });
  }
}

/**
 * @param {object} [options]
 * @param {string[]} [options.packages] other node packages to load from this checkout's node_modules
 * @param {string} [options.userDir] a folder with its own installed packages, in place of this checkout
 * @param {string} [options.nodeRed] the folder of the node-red package to run, and `execPath` the Node.js to run it
 */
async function startNodeRed({ flows = [], env = {}, settings = {}, packages = [], userDir, nodeRed, execPath } = {}) {
  const folder = userDir ?? makeUserDir(packages);
  const uiPort = await freePort();
  const all = {
    uiHost: '127.0.0.1',
    uiPort,
    flowFile: 'flows.json',
    credentialSecret: false,
    telemetry: { enabled: false, updateNotification: false },
    editorTheme: { tours: false, palette: { catalogues: [] } },
    ...settings,
  };
  fs.writeFileSync(path.join(folder, 'settings.js'), `module.exports = ${JSON.stringify(all)};\n`);
  fs.writeFileSync(path.join(folder, 'flows.json'), JSON.stringify(flows));
  const child = fork(path.join(__dirname, 'node-red-host.js'), ['--userDir', folder], {
    env: { ...process.env, NODE_RED_PACKAGE: nodeRed ?? path.join(root, 'node_modules/node-red'), ...env },
    execPath,
    execArgv: ['--expose-gc'],
    serialization: 'advanced',
    silent: true,
  });
  const cleanUp = () => userDir || fs.rmSync(folder, { recursive: true, force: true });
  const red = new NodeRed(child, `http://127.0.0.1:${uiPort}`, cleanUp);
  await red.listening().catch(async (error) => {
    await red.stop('SIGKILL');
    throw error;
  });
  return red;
}

module.exports = { startNodeRed, freePort };

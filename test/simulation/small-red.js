'use strict';
const { EventEmitter } = require('node:events');
const { isDeepStrictEqual } = require('node:util');

const FILES = Object.values(require('../../package.json')['node-red'].nodes);
const ignore = () => undefined;

/** As much of Node-RED's runtime as our nodes use, with its deploys. Real ones are in test/flows. */
class SmallRed {
  /** What each node has sent and logged, and each input with the ways in which it ended. */
  sent = [];
  logged = [];
  inputs = [];
  /** All that nodes did, in order: `{ at, id, kind, value }`. The kind is `start`, `stop` or the node's method. */
  history = [];
  nodes = new Map();
  /** What nodes keep in their context, by `ID KEY`. */
  contexts = new Map();
  #types = new Map();
  #events = new EventEmitter();
  #config = { flows: [] };

  constructor() {
    const RED = {
      events: this.#events,
      log: {},
      settings: {},
      auth: { needsPermission: ignore },
      httpAdmin: { get: ignore, post: ignore },
      util: { cloneMessage: (msg) => ({ ...msg }) },
      nodes: {
        registerType: (type, create) => this.#types.set(type, create),
        createNode: ignore,
        getNode: (id) => this.nodes.get(id),
      },
    };
    for (const file of FILES) require(`../../${file}`)(RED);
  }

  /** As at Node-RED's own start, which stops nothing first. */
  start(flows) {
    this.#config = { flows };
    for (const settings of flows) this.#start(settings);
    this.#events.emit('flows:started', { config: this.#config });
  }

  /** `between` is awaited while no node runs that the deploy replaces. The type `start` is Node-RED's own start. */
  async deploy(flows, type, between = ignore) {
    const find = (list, id) => list.find((node) => node.id === id);
    const before = this.#config.flows;
    const changed = (id) => {
      const node = find(flows, id);
      return (
        !isDeepStrictEqual(node, find(before, id)) ||
        [node.bus, node.chip, node.port, node.from, node.map].some((used) => used && changed(used))
      );
    };
    const anyChanged = before.some(({ id }) => changed(id));
    const stops = ({ id, z }) => type === 'full' || changed(id) || (type === 'flows' && z && anyChanged);
    const config = (this.#config = { flows });
    if (type !== 'start') this.#events.emit('flows:stopping', { config });
    await Promise.all(
      before
        .filter(stops)
        .toReversed()
        .map(({ id }) => this.#stop(id)),
    );
    await between();
    for (const settings of flows) if (!this.nodes.has(settings.id)) this.#start(settings);
    this.#events.emit('flows:started', { config });
  }

  inject(id, msg) {
    const node = this.nodes.get(id);
    if (!node) return undefined;
    const input = { id, node, msg: { ...msg }, ends: [], at: performance.now() };
    this.inputs.push(input);
    node.emit(
      'input',
      msg,
      (output) => (input.output = output),
      (error) => {
        input.ends.push(error);
        input.endedAt = performance.now();
      },
    );
    return input;
  }

  note(id, kind, value) {
    this.history.push({ at: performance.now(), id, kind, value });
  }

  /** The values of what a node did with one of its methods, such as `warn`. */
  did(id, kind) {
    return this.history.filter((event) => event.id === id && event.kind === kind).map(({ value }) => value);
  }

  #start(settings) {
    const { id, type, name } = settings;
    const node = Object.assign(new EventEmitter(), { id, type, name });
    node.context = () => ({
      get: (key, _store, done) => done(null, this.contexts.get(`${id} ${key}`)),
      set: (key, value) => this.contexts.set(`${id} ${key}`, value),
    });
    const effects = {
      error: (text) => this.logged.push(String(text)),
      status: (status) => (node.shows = status),
      send: (msg) => this.sent.push({ id, ...msg }),
    };
    for (const kind of ['error', 'warn', 'log', 'debug', 'status', 'send']) {
      node[kind] = (value) => {
        this.note(id, kind, value);
        effects[kind]?.(value);
      };
    }
    this.note(id, 'start');
    this.#types.get(type).call(node, settings);
    this.nodes.set(id, node);
  }

  #stop(id) {
    const node = this.nodes.get(id);
    this.nodes.delete(id);
    this.note(id, 'stop');
    return Promise.all(node.listeners('close').map((close) => (close.length ? new Promise(close) : close())));
  }
}

module.exports = { SmallRed };

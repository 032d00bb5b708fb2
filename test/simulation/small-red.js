'use strict';
const { EventEmitter } = require('node:events');
const { isDeepStrictEqual } = require('node:util');

const TYPES = ['bus', 'chip', 'uart', 'in', 'out', 'request', 'control', 'gpio-in', 'gpio-out'];
const ignore = () => undefined;

/** As much of Node-RED's runtime as our nodes use, with its deploys. Real ones are in test/flows. */
class SmallRed {
  /** What each node has sent and logged, and each input with the ways in which it ended. */
  sent = [];
  logged = [];
  inputs = [];
  nodes = new Map();
  #types = new Map();
  #events = new EventEmitter();
  #config = { flows: [] };

  constructor() {
    const RED = {
      events: this.#events,
      log: {},
      auth: { needsPermission: ignore },
      httpAdmin: { get: ignore, post: ignore },
      util: { cloneMessage: (msg) => ({ ...msg }) },
      nodes: {
        registerType: (type, create) => this.#types.set(type, create),
        createNode: ignore,
        getNode: (id) => this.nodes.get(id),
      },
    };
    for (const type of TYPES) require(`../../dist/nodes/${type}/${type}`)(RED);
  }

  /** `between` is awaited while no node runs that the deploy replaces. */
  async deploy(flows, type, between = ignore) {
    const find = (list, id) => list.find((node) => node.id === id);
    const before = this.#config.flows;
    const changed = (id) => {
      const node = find(flows, id);
      return (
        !isDeepStrictEqual(node, find(before, id)) ||
        [node.bus, node.chip, node.port].some((used) => used && changed(used))
      );
    };
    const anyChanged = before.some(({ id }) => changed(id));
    const stops = ({ id, z }) => type === 'full' || changed(id) || (type === 'flows' && z && anyChanged);
    const config = (this.#config = { flows });
    this.#events.emit('flows:stopping', { config });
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
    const input = { id, node, msg: { ...msg }, ends: [] };
    this.inputs.push(input);
    node.emit(
      'input',
      msg,
      (output) => (input.output = output),
      (error) => input.ends.push(error),
    );
    return input;
  }

  #start(settings) {
    const { id, type } = settings;
    const log = (text) => this.logged.push(String(text));
    const node = Object.assign(new EventEmitter(), { id, type, error: log, warn: ignore, log: ignore, debug: ignore });
    Object.assign(node, { status: (status) => (node.shows = status), send: (msg) => this.sent.push({ id, ...msg }) });
    this.#types.get(type).call(node, settings);
    this.nodes.set(id, node);
  }

  #stop(id) {
    const node = this.nodes.get(id);
    this.nodes.delete(id);
    return Promise.all(node.listeners('close').map((close) => (close.length ? new Promise(close) : close())));
  }
}

module.exports = { SmallRed };

'use strict';
const { parseChip } = require('../../../dist/src/host/settings');
const { SmallRed } = require('../small-red');
const { VirtualHost } = require('../virtual-host');
const { Line } = require('./line');
const { Network } = require('./network');

/** A fault may take so long to show in a status. */
const NOTICE_MS = 1100;

/** One seed's chip, lines and flow, as its actors share them. */
class Plant {
  red = new SmallRed();
  /** The flow, by id. An actor's node is deployed while it is not `absent`. */
  configs = new Map();
  absent = new Set();
  /** By id, the node that it makes no sense without, and is deleted with. */
  partners = new Map();
  /** While true there is no fault, so everything must work. */
  calm = false;
  /** `{ kind, at }` of each fault of the chip, the service or the host, and of each change of a line. */
  upsets = [];
  /** A control node has changed a line, so the deploy that undoes it changes that line again. */
  changedByMessage = false;
  /** `{ from, to }` of each deploy. What nodes have to show waits for its end. */
  deploys = [];
  /** What is to run once the run is over, before the checks. */
  epilogues = [];
  #serial = 0;

  constructor(random) {
    const { chance, pick, between } = (this.random = random);
    this.rough = chance(0.5);
    this.halfDuplex = chance(0.3);
    this.errata = chance(0.3);
    const seed = between(1, 1e6);
    this.host = new VirtualHost({
      wiring: this.halfDuplex ? 'rs485' : 'open',
      errataNs: this.errata ? 2000 : 0,
      seed,
      record: false,
    });
    this.network = new Network(this.host);
    this.chip = this.host.platform.chip(parseChip({}).value);
    this.configure('bus', { id: 'bus', kind: 'simulator' });
    this.configure('chip', { id: 'chip', bus: 'bus', retryMs: 50 });
    this.lines = [0, 1].map((uart) => {
      const line = new Line(this, uart, pick(19200, 38400, 115200), pick('ours', 'ours', 'theirs'));
      // Its frames are twice as long, which the actors' time-outs allow only at the higher rates.
      line.ascii = line.baud > 19200 && (seed + uart) % 3 === 0;
      this.configure('uart', {
        id: line.port,
        chip: 'chip',
        uart,
        baud: line.baud,
        modbusFraming: line.ascii ? 'ascii' : 'rtu',
        rs485: this.halfDuplex || chance(0.5),
        echoSuppression: this.halfDuplex,
        payload: 'buffer',
        responseMs: 40,
        guardMs: pick(0, 10),
        broadcastMs: 10,
        lateMs: 120,
      });
      return line;
    });
  }

  get now() {
    return this.host.clock.now();
  }

  /** A number that nothing else in this run has. */
  serial() {
    return ++this.#serial;
  }

  finally(epilogue) {
    this.epilogues.push(epilogue);
  }

  /** Adds a config node, and gives its id. */
  configure(type, { id = `${type}${this.serial()}`, ...settings }) {
    this.configs.set(id, { id, type: `max3109-${type}`, ...settings });
    return id;
  }

  /** Adds a node to the flow, and gives its id. Deploys may restart it, delete it and bring it back. */
  add(type, settings) {
    return this.configure(type, { z: 'tab', ...settings });
  }

  edit(id, change) {
    this.configs.set(id, { ...this.configs.get(id), ...change });
  }

  deploy(type, gapMs) {
    const flows = [...this.configs.values()].filter(
      ({ id }) => !this.absent.has(id) && !this.absent.has(this.partners.get(id)),
    );
    this.red.note('', 'deploy', flows);
    if (this.changedByMessage) this.upsets.push({ kind: 'line', at: this.now });
    if (type === 'full') this.changedByMessage = false;
    const span = { from: this.now };
    this.deploys.push(span);
    return this.host.deploy(this.red, flows, type, gapMs).finally(() => (span.to = this.now));
  }

  /** A node's life, cut at each deletion: the `history` of each part, and `endAt` where it was deleted. */
  livesOf(id) {
    const lives = [];
    let life;
    for (const event of this.red.history) {
      if (event.kind === 'deploy' && !event.value.some((node) => node.id === id)) {
        if (life) life.endAt = event.at;
        life = undefined;
      }
      if (event.id !== id) continue;
      if (!life && event.kind === 'start') lives.push((life = { history: [], endAt: Infinity }));
      (life ?? lives.at(-1)).history.push(event);
    }
    return lives;
  }

  /** Whether a deploy had the node stopped at some time in this span, so that it could show nothing. */
  restarted(id, from, to) {
    const changes = this.red.history.filter((it) => it.id === id && ['start', 'stop'].includes(it.kind) && it.at <= to);
    return changes.some(({ kind }, i) => kind === 'stop' && (changes[i + 1]?.at ?? Infinity) >= from);
  }

  /** A trouble that begins and ends within one deploy is over before any node could show it. */
  deploying(at) {
    return this.deploys.some(({ from, to }) => from <= at && at <= to);
  }

  /** Whether the node showed green at `from`, and nothing else until a fault at `to` would have shown. */
  stayedGreen(id, from, to = from) {
    const life = this.livesOf(id).findLast(({ history }) => history[0].at <= from);
    if (!life || life.endAt <= to + NOTICE_MS) return false;
    to = Math.min(to, this.endedAt - NOTICE_MS);
    const shown = life.history.filter(({ kind, at }) => kind === 'status' && at <= to + NOTICE_MS);
    const first = shown.findLastIndex(({ at }) => at < from);
    return first >= 0 && shown.slice(first).every(({ value }) => value.fill === 'green');
  }
}

module.exports = { Plant };

import { EventEmitter } from 'node:events';
import type { NodeAPI } from 'node-red';
import { Reconciler } from '../../src/host';

/** A deploy that lacks a node type never starts its flows, so its end cannot be waited for without a limit. */
const LONGEST_MS = 20_000;
/** From the editor's request until the flows stop. If they have not by then, the request was refused. */
const SAVING_MS = 2000;

interface Flows {
  config?: { flows?: { type?: string; d?: boolean }[] };
}

/** Tells the reconciler when Node-RED is between one set of flows and the next, and not simply stopping. */
export class Deploys extends Reconciler {
  private static readonly byRuntime = new WeakMap<EventEmitter, Deploys>();
  /** Each is called once the new nodes have started, before what they have not declared is closed. */
  readonly rebinders = new Set<() => void>();
  private running?: Flows['config'];
  private timer?: NodeJS.Timeout;

  static of(RED: NodeAPI): Deploys {
    const deploys = this.byRuntime.get(RED.events) ?? new Deploys(RED);
    this.byRuntime.set(RED.events, deploys);
    return deploys;
  }

  private constructor({ events, log }: NodeAPI) {
    super();
    this.setMaxListeners(0);
    events.on('flows:stopping', ({ config }: Flows = {}) => {
      const goesOn = config?.flows?.some(({ type, d }) => type === 'max3109-chip' && !d);
      if (goesOn && config !== this.running) this.beginFor(LONGEST_MS);
      else if (this.underWay) this.end();
    });
    events.on('flows:started', ({ config }: Flows = {}) => {
      this.running = config;
      this.end();
    });
    // Node-RED drops a message that is between two nodes when they stop. The audit log is its only earlier sign.
    const audit = new EventEmitter().on('log', ({ event }: { event?: string }) => {
      if (event === 'flows.set' && !this.underWay) this.beginFor(SAVING_MS);
    });
    (log as { addHandler?(handler: EventEmitter): void }).addHandler?.(audit);
  }

  /** Runs once all nodes have started: at once, if there is no deploy. */
  afterwards(run: () => void): void {
    if (this.underWay) this.once('end', run);
    else run();
  }

  override end(): void {
    clearTimeout(this.timer);
    for (const rebind of [...this.rebinders]) rebind();
    super.end();
  }

  private beginFor(limitMs: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.end(), limitMs).unref();
    this.begin();
  }
}

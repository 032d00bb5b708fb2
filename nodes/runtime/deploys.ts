import { EventEmitter } from 'node:events';
import type { NodeAPI } from 'node-red';

/** A deploy that lacks a node type never starts its flows, so its end cannot be waited for without a limit. */
const LONGEST_MS = 20_000;
/** From the editor's request until the flows stop. If they have not by then, the request was refused. */
const SAVING_MS = 2000;

/** What happens at the end of a deploy, in this order. */
const PHASES = ['rebind', 'sweep', 'resume', 'greet'] as const;
type Phase = (typeof PHASES)[number];

interface Flows {
  config?: { flows?: { type?: string; d?: boolean }[] };
}

/** Knows whether Node-RED is between one set of flows and the next, and not simply stopping. */
export class Deploys {
  private static readonly byRuntime = new WeakMap<EventEmitter, Deploys>();
  private readonly events = new EventEmitter<Record<Phase | 'begin', []>>().setMaxListeners(0);
  private running?: Flows['config'];
  private timer?: NodeJS.Timeout;

  static of(RED: NodeAPI): Deploys {
    const deploys = this.byRuntime.get(RED.events) ?? new Deploys(RED);
    this.byRuntime.set(RED.events, deploys);
    return deploys;
  }

  private constructor({ events, log }: NodeAPI) {
    events.on('flows:stopping', ({ config }: Flows = {}) => {
      const goesOn = config?.flows?.some(({ type, d }) => type === 'max3109-chip' && !d);
      if (goesOn && config !== this.running) this.begin(LONGEST_MS);
      else if (this.underWay) this.end();
    });
    events.on('flows:started', ({ config }: Flows = {}) => {
      this.running = config;
      this.end();
    });
    // Node-RED drops a message that is between two nodes when they stop. The audit log is its only earlier sign.
    const audit = new EventEmitter().on('log', ({ event }: { event?: string }) => {
      if (event === 'flows.set' && !this.underWay) this.begin(SAVING_MS);
    });
    (log as { addHandler?(handler: EventEmitter): void }).addHandler?.(audit);
  }

  get underWay(): boolean {
    return this.timer !== undefined;
  }

  /** Returns a function that ends the watch. */
  on(phase: Phase | 'begin', listener: () => void): () => void {
    this.events.on(phase, listener);
    return () => this.events.off(phase, listener);
  }

  /** Runs once all nodes have started: at once, if there is no deploy. */
  afterwards(run: () => void): void {
    if (this.underWay) this.events.once('greet', run);
    else run();
  }

  /** Keeps something on hold during each deploy, a present one too. Returns a function that ends this. */
  holding(hold: () => () => void): () => void {
    let resume = this.underWay ? hold() : undefined;
    const release = () => {
      resume?.();
      resume = undefined;
    };
    const watches = [this.on('begin', () => (resume = hold())), this.on('resume', release)];
    return () => {
      for (const unwatch of watches) unwatch();
      this.afterwards(release);
    };
  }

  private begin(limitMs: number): void {
    const begins = !this.underWay;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.end(), limitMs).unref();
    if (begins) this.events.emit('begin');
  }

  private end(): void {
    for (const phase of PHASES) {
      this.events.emit(phase);
      clearTimeout(this.timer);
      this.timer = undefined;
    }
  }
}

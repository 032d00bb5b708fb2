import type { EventEmitter } from 'node:events';
import type { NodeAPI } from 'node-red';

/** A deploy that lacks a node type never starts its flows, so its end cannot be waited for without a limit. */
const LONGEST_MS = 20_000;

/** Tells config nodes that outlive a partial deploy when it begins and ends. */
export class Deploys {
  private static readonly byRuntime = new WeakMap<EventEmitter, Deploys>();
  private readonly watchers = new Set<(deploying: boolean) => void>();
  private timer?: NodeJS.Timeout;

  static of({ events }: NodeAPI): Deploys {
    const deploys = this.byRuntime.get(events) ?? new Deploys(events);
    this.byRuntime.set(events, deploys);
    return deploys;
  }

  private constructor(events: EventEmitter) {
    events.on('flows:stopping', () => this.set(true));
    events.on('flows:started', () => this.set(false));
  }

  get underWay(): boolean {
    return this.timer !== undefined;
  }

  /** Returns a function that ends the watch. */
  watch(watcher: (deploying: boolean) => void): () => void {
    this.watchers.add(watcher);
    return () => this.watchers.delete(watcher);
  }

  private set(deploying: boolean): void {
    const changed = deploying !== this.underWay;
    clearTimeout(this.timer);
    this.timer = deploying ? setTimeout(() => this.set(false), LONGEST_MS).unref() : undefined;
    if (changed) for (const watcher of [...this.watchers]) watcher(deploying);
  }
}

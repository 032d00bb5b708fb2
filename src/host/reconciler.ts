import { EventEmitter } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { guarded, Max3109Error } from '../common';

/** What can be declared: a chip, a port, a pin, or a role such as a slave or a gateway. */
export interface Declarable<Settings = never> {
  /** Takes a new declarer's settings in place, whether or not they differ. */
  update?(settings: Settings): void;
  /** Is true from the start of a deploy to its end. */
  hold?(held: boolean): void;
  close(): Promise<unknown> | void;
}

export interface Declaration<T, Settings> {
  /** What is open with an equal identity is updated, not opened again. A handle equals only itself. */
  identity: unknown[];
  settings?: Settings;
  /** Declarers with equal settings use one together. Otherwise each gets its own. */
  shared?: boolean;
  /** `signal` aborts when it closes, so it can own what it asks of a port. */
  open(signal: AbortSignal): T;
}

export type Listeners = Record<string, (...args: never[]) => unknown>;

/** Events of one thing that may wait for the end of a deploy. A port's data waits in the port instead. */
const MOST_EVENTS = 10_000;

const isSame = (a: unknown[], b: unknown[]) =>
  a.length === b.length &&
  a.every((part, i) => (part instanceof EventEmitter ? part === b[i] : isDeepStrictEqual(part, b[i])));

const partsOf = (settings: unknown): unknown[] => Object.entries(settings ?? {}).flat();

/** One open thing, with those who have declared it. */
class Entry {
  readonly declarers = new Map<AbortSignal, Listeners[]>();
  /** Each use is a list of signals, and ends with the first of them. */
  uses: AbortSignal[][] = [];
  readonly value: Declarable<unknown>;
  readonly identity: unknown[];
  settings: unknown;
  private readonly life = new AbortController();
  private readonly relayed = new Set<string>();
  private waiting?: [name: string, args: unknown[]][];
  private dropped = 0;

  constructor(declaration: Declaration<Declarable<unknown>, unknown>) {
    this.identity = declaration.identity;
    this.settings = declaration.settings;
    this.value = declaration.open(this.life.signal);
  }

  get used(): boolean {
    this.uses = this.uses.filter((signals) => !signals.some(({ aborted }) => aborted));
    return this.uses.length > 0;
  }

  listen(declarer: AbortSignal, listeners: Listeners): void {
    this.declarers.get(declarer)?.push(listeners);
    for (const name of Object.keys(listeners)) {
      if (this.relayed.has(name) || !(this.value instanceof EventEmitter)) continue;
      this.relayed.add(name);
      this.value.on(name, (...args: unknown[]) => this.relay(name, args));
    }
  }

  hold(): void {
    this.waiting = [];
    this.value.hold?.(true);
  }

  /** Lets out the events that have waited. */
  resume(): void {
    const { waiting = [], dropped } = this;
    this.waiting = undefined;
    this.dropped = 0;
    if (dropped) this.relay('warning', [`Only the last ${MOST_EVENTS} events during the deploy were kept.`]);
    for (const [name, args] of waiting) this.relay(name, args);
  }

  async close(): Promise<void> {
    this.life.abort(stoppedError());
    await this.value.close();
  }

  private relay(name: string, args: unknown[]): void {
    if (!this.waiting) {
      // Nobody takes over one that is closing, so its last events go to those who had it.
      for (const [{ aborted }, all] of this.declarers) {
        if (aborted && !this.life.signal.aborted) continue;
        for (const listeners of all) guarded(() => listeners[name]?.(...(args as never[])));
      }
    } else if (this.waiting.push([name, args]) > MOST_EVENTS) {
      this.waiting.shift();
      this.dropped++;
    }
  }
}

export const stoppedError = () =>
  new Max3109Error('ABORTED', 'The port was closed, as by a deploy, before this was done.');

/**
 * Keeps open what is declared, and closes the rest. During a deploy nothing closes and all events wait, so a node
 * that declares the same identity again finds the thing open, and misses nothing.
 */
export class Reconciler extends EventEmitter<{ begin: []; end: [] }> {
  /** Whether a deploy is under way. */
  underWay = false;
  /** A chip comes before its ports, and those before their roles. */
  private readonly entries = new Set<Entry>();
  private closing: Promise<unknown> = Promise.resolve();

  /** Gives the thing, which stays open until `declarer` or `user` aborts. A config node declares for each of its users. */
  declare<T extends Declarable<Settings>, Settings>(
    declarer: AbortSignal,
    declaration: Declaration<T, Settings>,
    user = declarer,
  ): T {
    const entry = this.find(declarer, declaration) ?? this.open(declaration);
    if (!entry.declarers.has(declarer)) entry.declarers.set(declarer, []);
    if (!entry.uses.some(([by, to]) => by === declarer && to === user)) entry.uses.push([declarer, user]);
    // A signal that has aborted already will not say so again.
    if (user.aborted) this.settleSoon();
    for (const signal of [declarer, user]) signal.addEventListener('abort', this.settleSoon);
    return entry.value as T;
  }

  /** What `declarer` has open, if anything. */
  declaredBy(declarer: AbortSignal): unknown {
    return [...this.entries].findLast(({ declarers }) => declarers.has(declarer))?.value;
  }

  /** Gives `declarer` the events of what it has declared, with those that an earlier declarer has not had. */
  listen(declarer: AbortSignal, value: object, listeners: Listeners): void {
    for (const entry of this.entries) if (entry.value === value) entry.listen(declarer, listeners);
  }

  /** Outside a deploy, closes what is no longer declared. Resolves once that has closed. */
  async settle(): Promise<void> {
    // All who listen to the signal that has just aborted must first withdraw their calls.
    await Promise.resolve();
    this.sweep();
    await this.closing;
  }

  begin(): void {
    if (this.underWay) return;
    this.underWay = true;
    for (const entry of this.entries) entry.hold();
    this.emit('begin');
  }

  end(): void {
    const entries = [...this.entries];
    this.underWay = false;
    this.sweep();
    for (const entry of entries) entry.resume();
    // In the order declared: of two that collide, the first gets the chip or the UART.
    for (const { value } of entries) value.hold?.(false);
    this.emit('end');
  }

  private find<Settings>(declarer: AbortSignal, declaration: Declaration<unknown, Settings>): Entry | undefined {
    const { identity, settings, shared } = declaration;
    const alike = [...this.entries].filter((entry) => isSame(entry.identity, identity));
    const hasSettings = (entry: Entry) => isSame(partsOf(entry.settings), partsOf(settings));
    const own = alike.find(({ declarers }) => declarers.has(declarer));
    const asItIs = (own ? [own] : alike).find((entry) => (own || (shared && entry.used)) && hasSettings(entry));
    if (asItIs) return asItIs;
    const unused = alike.filter(({ used }) => !used);
    const entry = own ?? unused.find(hasSettings) ?? unused.at(0);
    if (!entry) return undefined;
    entry.declarers.clear();
    entry.settings = settings;
    entry.value.update?.(settings);
    return entry;
  }

  private open(declaration: Declaration<Declarable<unknown>, unknown>): Entry {
    const entry = new Entry(declaration);
    this.entries.add(entry);
    if (this.underWay) entry.hold();
    return entry;
  }

  private readonly settleSoon = (): void => void (this.underWay || this.settle());

  private sweep(): void {
    const unused = this.underWay ? [] : [...this.entries].filter(({ used }) => !used).reverse();
    for (const entry of unused) this.entries.delete(entry);
    const closings = unused.map((entry) => entry.close());
    this.closing = Promise.allSettled([this.closing, ...closings]).then(() => undefined);
  }
}

import { isDeepStrictEqual } from 'node:util';
import type { NodeAPI } from 'node-red';
import { Deploys } from './deploys';

export interface Wish<T> {
  /** What is open under the same parent with an equal key serves for this wish. */
  key: unknown;
  parent?: Lease<unknown>;
  /** While one holder uses it, another gets one of its own. Without this, all share it. */
  holder?: object;
  /** Hands over what an earlier holder has left, or says that it will not do. */
  adopt?: (value: T) => boolean;
  /** `spares` are those that nobody has at present, oldest first. The new one may be taking the place of one. */
  open(spares: unknown[]): T;
  close(value: T): Promise<unknown> | void;
}

export interface Lease<T> {
  readonly value: T;
  /** Resolves once what this has left unused is closed. In a deploy it stays open, for the nodes that follow. */
  release(): Promise<void>;
}

interface Entry {
  key: unknown;
  parent: unknown;
  holder?: object;
  value: unknown;
  users: number;
  close(): Promise<unknown> | void;
}

/** All that the flows have open: chips, and under them ports, pins and roles. A deploy closes only what it leaves unused. */
export class OpenRecord {
  private static readonly byRuntime = new WeakMap<Deploys, OpenRecord>();
  /** Parents come before their children. */
  private readonly entries = new Set<Entry>();
  private closing: Promise<unknown> = Promise.resolve();

  static of(RED: NodeAPI): OpenRecord {
    const deploys = Deploys.of(RED);
    const record = this.byRuntime.get(deploys) ?? new OpenRecord(deploys);
    this.byRuntime.set(deploys, record);
    return record;
  }

  private constructor(private readonly deploys: Deploys) {
    deploys.on('sweep', () => void this.sweep());
  }

  /** Whoever takes a child must hold its parent for at least as long. */
  take<T>(wish: Wish<T>): Lease<T> {
    const entry = this.find(wish) ?? this.open(wish);
    entry.holder = wish.holder;
    entry.users++;
    return {
      value: entry.value as T,
      release: async () => {
        if (!--entry.users && !this.deploys.underWay) await this.sweep();
      },
    };
  }

  private find<T>({ key, parent, holder, adopt }: Wish<T>): Entry | undefined {
    const alike = [...this.entries].filter(
      (entry) => entry.parent === parent?.value && isDeepStrictEqual(entry.key, key),
    );
    return (
      alike.find((entry) => entry.holder === holder) ??
      alike.find(({ users, value }) => !users && (adopt?.(value as T) ?? true))
    );
  }

  private open<T>(wish: Wish<T>): Entry {
    const value = wish.open(this.spares.map((spare) => spare.value));
    const entry = { key: wish.key, parent: wish.parent?.value, value, users: 0, close: () => wish.close(value) };
    this.entries.add(entry);
    return entry;
  }

  private get spares(): Entry[] {
    return [...this.entries].filter(({ users }) => !users);
  }

  private sweep(): Promise<unknown> {
    const closings = this.spares.reverse().map(async (entry) => {
      this.entries.delete(entry);
      await entry.close();
    });
    return (this.closing = Promise.allSettled([this.closing, ...closings]).then(() => undefined));
  }
}

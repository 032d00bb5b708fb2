import type { Node, NodeAPI } from 'node-red';
import { onClose } from './define';
import { Deploys } from './deploys';

export interface Opened<T> {
  value: T;
  close(): Promise<void>;
}

export interface Lease<T> {
  value: T;
  /** If the config node is closing too, its own close waits for this. */
  release(): void;
}

/**
 * What a config node opens for its first user and closes after its last. Node-RED runs close handlers side by side,
 * so the config node's own waits for its users; and in a partial deploy it stays open for their successors.
 */
export class Shared<T> {
  private opened?: Opened<T>;
  private users = 0;
  private closing: Promise<unknown> = Promise.resolve();
  private unused?: () => void;
  private readonly deploys: Deploys;

  constructor(
    RED: NodeAPI,
    node: Node,
    private readonly open: () => Opened<T>,
  ) {
    this.deploys = Deploys.of(RED);
    const unwatch = this.deploys.watch(() => this.closeIfUnused());
    onClose(node, async () => {
      unwatch();
      if (this.users) await new Promise<void>((resolve) => (this.unused = resolve));
      await this.close();
    });
  }

  /** Undefined while nothing uses it. */
  get current(): T | undefined {
    return this.opened?.value;
  }

  /** Throws if the settings are wrong. */
  acquire(): Lease<T> {
    const { value } = (this.opened ??= this.open());
    this.users++;
    const release = () => {
      if (--this.users) return;
      this.unused?.();
      this.closeIfUnused();
    };
    return { value, release };
  }

  private closeIfUnused(): void {
    if (!this.users && !this.deploys.underWay) void this.close();
  }

  private close(): Promise<unknown> {
    if (this.opened) this.closing = Promise.allSettled([this.closing, this.opened.close()]);
    this.opened = undefined;
    return this.closing;
  }
}

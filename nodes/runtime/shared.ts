import type { Node, NodeAPI } from 'node-red';
import { type Lease, OpenRecord, type Wish } from './record';

/** What a config node stands for. Its first user opens it, or takes it over from the flows before the deploy. */
export class Shared<T> {
  private bound?: { value: T; unbind(): void };
  private readonly record: OpenRecord;

  /** `bind` joins the value to this node's log, and returns a function that parts them. */
  constructor(
    RED: NodeAPI,
    node: Node,
    private readonly wish: () => Wish<T>,
    private readonly bind: (value: T) => () => void,
  ) {
    this.record = OpenRecord.of(RED);
    node.on('close', () => this.bound?.unbind());
  }

  /** Undefined before its first use. */
  get current(): T | undefined {
    return this.bound?.value;
  }

  /** Throws if the settings are wrong. */
  acquire(): Lease<T> {
    const wish = this.wish();
    const lease = this.record.take(wish);
    const { value } = lease;
    if (value !== this.current) {
      this.bound?.unbind();
      this.bound = { value, unbind: this.bind(value) };
    }
    return { value, release: async () => void (await Promise.all([lease.release(), wish.parent?.release()])) };
  }
}

/** First in, first out. Unlike an array's, its `shift` stays cheap at any length. */
export class Queue<T> {
  private items: (T | undefined)[] = [];
  private head = 0;

  get size(): number {
    return this.items.length - this.head;
  }

  get first(): T | undefined {
    return this.items[this.head];
  }

  push(item: T): void {
    this.items.push(item);
  }

  unshift(item: T): void {
    if (this.head) this.items[--this.head] = item;
    else this.items.unshift(item);
  }

  shift(): T | undefined {
    if (!this.size) return undefined;
    const item = this.items[this.head];
    this.items[this.head++] = undefined;
    if (this.head * 2 >= this.items.length) {
      this.items = this.items.slice(this.head);
      this.head = 0;
    }
    return item;
  }

  find(test: (item: T) => boolean): T | undefined {
    for (let i = this.head; i < this.items.length; i++) if (test(this.items[i] as T)) return this.items[i];
    return undefined;
  }

  replace(item: T, by: T): void {
    const at = this.items.indexOf(item, this.head);
    if (at >= 0) this.items[at] = by;
  }

  filter(test: (item: T) => boolean): T[] {
    return (this.items.slice(this.head) as T[]).filter(test);
  }

  /** Removes and returns the items that pass, in order. */
  take(test: (item: T) => boolean = () => true): T[] {
    const [taken, kept]: T[][] = [[], []];
    for (let at = this.head; at < this.items.length; at++) {
      const item = this.items[at] as T;
      (test(item) ? taken : kept).push(item);
    }
    this.items = kept;
    this.head = 0;
    return taken;
  }
}

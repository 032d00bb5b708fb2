import type { Clock } from '../bus/transport';

/** An event that can be set again and again, so that a word on the wire allocates nothing. */
export class Timer {
  time = Infinity;
  /** Events at the same time run in the order in which they were set. */
  order = 0;
  /** Its place in the clock's heap, or -1. */
  slot = -1;

  constructor(
    private readonly clock: VirtualClock,
    readonly action: () => void,
  ) {}

  get armed(): boolean {
    return this.slot >= 0;
  }

  after(ms: number): void {
    this.clock.schedule(this, this.clock.now() + ms);
  }

  at(time: number): void {
    this.clock.schedule(this, time);
  }

  cancel(): void {
    if (this.slot >= 0) this.clock.remove(this);
  }
}

const before = (a: Timer, b: Timer) => a.time < b.time || (a.time === b.time && a.order < b.order);

/** Time in milliseconds that moves only when told to. All chips of one bus share one. */
export class VirtualClock implements Clock {
  private time = 0;
  private scheduled = 0;
  private readonly heap: Timer[] = [];

  constructor(start = 0) {
    this.time = start;
  }

  now(): number {
    return this.time;
  }

  /** Runs all events up to `time` and stands there, or at the first event after which `until()` is true. */
  advanceTo(time: number, until?: () => boolean): void {
    const heap = this.heap;
    while (heap.length > 0 && heap[0].time <= time) {
      const timer = heap[0];
      if (timer.time > this.time) this.time = timer.time;
      this.remove(timer);
      timer.action();
      if (until?.()) return;
    }
    if (time > this.time && time !== Infinity) this.time = time;
  }

  /** Infinity when nothing is scheduled. */
  nextEventAt(): number {
    return this.heap.length > 0 ? this.heap[0].time : Infinity;
  }

  at(time: number, action: () => void): void {
    if (Number.isNaN(time)) throw new RangeError('An event cannot be set for NaN. Give a time in milliseconds.');
    new Timer(this, action).at(time);
  }

  /** For `Timer` only. */
  schedule(timer: Timer, time: number): void {
    timer.time = Math.max(time, this.time);
    timer.order = this.scheduled++;
    this.settle(timer, timer.slot >= 0 ? timer.slot : this.heap.push(timer) - 1);
  }

  /** For `Timer` only. */
  remove(timer: Timer): void {
    const last = this.heap.pop();
    if (last && last !== timer) this.settle(last, timer.slot);
    timer.slot = -1;
    timer.time = Infinity;
  }

  private settle(timer: Timer, slot: number): void {
    const heap = this.heap;
    while (slot > 0 && before(timer, heap[(slot - 1) >> 1])) slot = this.move((slot - 1) >> 1, slot);
    for (let child = 2 * slot + 1; child < heap.length; child = 2 * slot + 1) {
      if (child + 1 < heap.length && before(heap[child + 1], heap[child])) child++;
      if (!before(heap[child], timer)) break;
      slot = this.move(child, slot);
    }
    heap[slot] = timer;
    timer.slot = slot;
  }

  private move(from: number, to: number): number {
    this.heap[to] = this.heap[from];
    this.heap[to].slot = to;
    return from;
  }
}

import type { Clock } from '../../bus/transport';
import type { WireEvent } from '../types';

const MAX_EVENTS = 500_000;

/** Events on the cables. It costs nothing until someone records or listens. */
export class WireLog {
  private recording = false;
  private readonly ring: WireEvent[] = [];
  private oldest = 0;
  private readonly listeners: ((event: WireEvent) => void)[] = [];

  constructor(private readonly clock: Clock) {}

  record(): void {
    this.recording = true;
    this.ring.length = this.oldest = 0;
  }

  listen(listener: (event: WireEvent) => void): void {
    this.listeners.push(listener);
  }

  add(uart: number, kind: WireEvent['kind'], value: number): void {
    if (!this.recording && this.listeners.length === 0) return;
    const event = { at: this.clock.now(), uart, kind, value };
    if (this.recording) this.keep(event);
    for (const listener of this.listeners) listener(event);
  }

  events(): WireEvent[] {
    return this.ring.slice(this.oldest).concat(this.ring.slice(0, this.oldest));
  }

  private keep(event: WireEvent): void {
    if (this.ring.length < MAX_EVENTS) {
      this.ring.push(event);
      return;
    }
    this.ring[this.oldest] = event;
    this.oldest = (this.oldest + 1) % MAX_EVENTS;
  }
}

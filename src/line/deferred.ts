import { Queue } from '../common/queue';
import type { Exchange } from './exchange';

interface Request {
  order: number;
  exchange: Exchange;
}

/** Requests that have stepped aside while their unit may owe a reply. Those for one unit keep their order. */
export class Deferred<T extends Request> {
  private readonly units = new Map<number, Queue<T>>();

  get any(): boolean {
    return this.firsts().length > 0;
  }

  /** When the first of them may go. */
  get resumeAt(): number {
    return Math.min(...this.firsts().map(({ exchange }) => exchange.notBefore ?? 0));
  }

  get firstOrder(): number {
    return Math.min(...this.firsts().map(({ order }) => order));
  }

  /** Takes the request if it may not go yet, or if an earlier one for its unit is here. */
  takes(request: T, now: number): boolean {
    const { unit, notBefore = 0 } = request.exchange;
    if (!unit) return false;
    const follows = (this.firstOf(unit)?.order ?? Infinity) < request.order;
    if (!follows && notBefore <= now) return false;
    const queue = this.units.get(unit) ?? new Queue<T>();
    this.units.set(unit, queue);
    if (follows) queue.push(request);
    else queue.unshift(request);
    return true;
  }

  /** Removes the oldest that may go now, if it was asked before `order`. */
  resume(now: number, order: number): T | undefined {
    const due = this.firsts().filter((first) => first.order < order && (first.exchange.notBefore ?? 0) <= now);
    const unit = due.sort((a, b) => a.order - b.order)[0]?.exchange.unit;
    return unit === undefined ? undefined : this.units.get(unit)?.shift();
  }

  take(test: (request: T) => boolean): T[] {
    return [...this.units.values()].flatMap((queue) => queue.take(test));
  }

  private firsts(): T[] {
    if (!this.units.size) return [];
    return [...this.units.keys()].flatMap((unit) => this.firstOf(unit) ?? []);
  }

  private firstOf(unit: number): T | undefined {
    const queue = this.units.get(unit);
    while (queue?.first?.exchange.over) queue.shift();
    if (!queue?.size) this.units.delete(unit);
    return queue?.first;
  }
}

import { type FramerOptions, startsOf } from './options';
import type { Rule } from './rule';

interface Arrival {
  position: number;
  count: number;
  firstAt: number;
  stepMs: number;
}

/** Keeps float noise from moving a byte that arrived just as the window closed. */
const TOLERANCE_MS = 1e-6;

/** A frame holds what arrives in less than `windowMs` from its first byte. */
export function windowRule(options: FramerOptions): Rule {
  const longestStart = Math.max(0, ...startsOf(options).map(({ length }) => length));
  /** The latest first. A start marker may have come a byte at a time. */
  const arrivals: Arrival[] = [];
  let framePosition = 0;
  let least = 1;
  let closesAt = Infinity;
  return {
    arrived({ bytes, firstAt, lastAt }, position) {
      const stepMs = bytes.length > 1 ? (lastAt - firstAt) / (bytes.length - 1) : 0;
      if (arrivals.unshift({ position, count: bytes.length, firstAt, stepMs }) > longestStart + 1) arrivals.pop();
    },
    begin(position, startLength) {
      least = Math.max(startLength, 1);
      const first = arrivals.find((arrival) => arrival.position <= position) ?? arrivals[0];
      framePosition = position;
      closesAt = first.firstAt + (position - first.position) * first.stepMs + options.windowMs;
    },
    measure() {
      const { position, count, firstAt, stepMs } = arrivals[0];
      const leftMs = closesAt - firstAt - TOLERANCE_MS;
      const inside = leftMs <= 0 ? 0 : stepMs > 0 ? Math.ceil(leftMs / stepMs) : count;
      return inside >= count ? {} : { size: Math.max(position + inside - framePosition, least) };
    },
    endsAt: () => closesAt,
  };
}

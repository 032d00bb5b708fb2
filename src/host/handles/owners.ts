import { Max3109Error } from '../../common';

function reasonOf(signal: AbortSignal): Max3109Error {
  const reason: unknown = signal.reason;
  if (reason instanceof Max3109Error) return reason;
  return new Max3109Error('ABORTED', 'The request was withdrawn before its turn.');
}

/** The calls that are under way, by their owner's signal. Each signal has one listener, however many calls it owns. */
export class Owners {
  private readonly owned = new Map<AbortSignal, { calls: Set<number>; listener: () => void }>();

  constructor(private readonly withdraw: (calls: number[], reason: Max3109Error) => void) {}

  /** `start` makes the call that has the id `call`. */
  async own<T>(signal: AbortSignal | undefined, call: number, start: () => Promise<T>): Promise<T> {
    if (!signal) return start();
    if (signal.aborted) throw reasonOf(signal);
    const { calls, listener } = this.owned.get(signal) ?? this.watch(signal);
    calls.add(call);
    try {
      return await start();
    } finally {
      calls.delete(call);
      if (!calls.size) {
        signal.removeEventListener('abort', listener);
        this.owned.delete(signal);
      }
    }
  }

  private watch(signal: AbortSignal) {
    const calls = new Set<number>();
    const entry = { calls, listener: () => this.withdraw([...calls], reasonOf(signal)) };
    signal.addEventListener('abort', entry.listener);
    this.owned.set(signal, entry);
    return entry;
  }
}

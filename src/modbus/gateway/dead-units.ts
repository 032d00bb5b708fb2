import { Max3109Error } from '../../common';

interface Unit {
  /** Time-outs in a row. */
  misses: number;
  /** No request is sent before then. */
  restsUntil: number;
  /** The requests that are under way. */
  readonly open: Set<AbortController>;
}

const DEAD_AFTER = 2;

/** Keeps the silent units of one line from taking its time. */
export class DeadUnits {
  private readonly units = new Map<number, Unit>();

  constructor(
    private readonly deadMs: number,
    private readonly now = () => performance.now(),
  ) {}

  /**
   * Runs `transact`, or fails at once for a unit that is dead. `cached` says whether its reply came from the cache,
   * which shows nothing about the unit.
   */
  async ask<T>(
    id: number,
    signal: AbortSignal,
    transact: (signal: AbortSignal) => Promise<T>,
    cached: () => boolean,
  ): Promise<T> {
    if (!this.deadMs) return transact(signal);
    const unit = this.units.get(id) ?? { misses: 0, restsUntil: 0, open: new Set() };
    this.units.set(id, unit);
    if (unit.misses >= DEAD_AFTER && (unit.open.size || this.now() < unit.restsUntil)) throw this.dead(id);

    const own = new AbortController();
    const abort = () => own.abort(signal.reason);
    signal.addEventListener('abort', abort);
    unit.open.add(own);
    try {
      const reply = await transact(own.signal);
      if (!cached()) unit.misses = 0;
      return reply;
    } catch (error) {
      const code = error instanceof Max3109Error ? error.code : undefined;
      if (code === 'CRC') unit.misses = 0;
      if (code === 'TIMEOUT' && ++unit.misses >= DEAD_AFTER) {
        unit.restsUntil = this.now() + this.deadMs;
        // Those that are in the queue would each hold the line for a time-out.
        for (const other of unit.open) if (other !== own) other.abort(this.dead(id));
      }
      throw error;
    } finally {
      unit.open.delete(own);
      signal.removeEventListener('abort', abort);
    }
  }

  private dead(id: number): Max3109Error {
    const message = `Unit ${id} has stopped answering, so it is asked only once in ${this.deadMs} ms (deadMs). Check its power and wiring.`;
    return new Max3109Error('DEAD', message);
  }
}

import { EventEmitter } from 'node:events';
import { Max3109Error } from '../../common';
import type { Failure, PortState } from '../client';

/** Whether a chip, port or pin can work. `error` says why not. */
export interface Condition {
  state: PortState;
  error?: Max3109Error;
}

export const errorFrom = (failure: Failure | undefined): Max3109Error | undefined =>
  failure && new Max3109Error(failure.code, failure.message);

type Events = { condition: [Condition]; warning: [message: string] };

/** Something that is open in a service. It heals by itself, so faults are conditions, never 'error' events. */
export abstract class Supervised<More extends Record<keyof More, unknown[]>> extends EventEmitter<Events & More> {
  condition: Condition = { state: 'starting' };
  private readonly events = this as unknown as EventEmitter<Events>;

  constructor() {
    super();
    // One listener for each node that uses it.
    this.setMaxListeners(0);
  }

  /** Resolves once it works, and rejects at the first fault. */
  ready(): Promise<void> {
    return new Promise((resolve, reject) => {
      const check = ({ state, error }: Condition) => {
        if (state === 'starting') return;
        this.events.off('condition', check);
        if (error) reject(error);
        else resolve();
      };
      this.events.on('condition', check);
      check(this.condition);
    });
  }

  protected setCondition(state: PortState, error?: Max3109Error): void {
    if (state === this.condition.state && error?.message === this.condition.error?.message) return;
    this.events.emit('condition', (this.condition = { state, error }));
  }

  protected warn(message: string): void {
    this.events.emit('warning', message);
  }
}

export const closedError = (name: string) => new Max3109Error('CLOSED', `${name} has been closed.`);

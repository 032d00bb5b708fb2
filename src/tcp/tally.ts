import { EventEmitter } from 'node:events';
import { describe, Max3109Error } from '../common';
import type { GatewayCounters, GatewayFailure, TallyEvents } from './types';

/** Where a mode reports to. */
export class Tally extends EventEmitter<TallyEvents> {
  readonly counters: GatewayCounters = {
    clients: 0,
    connections: 0,
    refused: 0,
    bytesIn: 0,
    bytesOut: 0,
    requests: 0,
    failures: 0,
    blocked: 0,
  };

  replied(unit: number, pdu: Uint8Array, cached: boolean): void {
    this.emit('reply', unit, pdu, cached);
  }

  refuse(message: string): void {
    this.emit('refusal', message);
  }

  fail(error: unknown, unit?: number): GatewayFailure {
    const failure: GatewayFailure = {
      code: error instanceof Max3109Error ? error.code : 'FAULT',
      message: error instanceof Error ? error.message : describe(error),
    };
    this.counters.failures++;
    this.emit('failure', failure, unit);
    return failure;
  }
}

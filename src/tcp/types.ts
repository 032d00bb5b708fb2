import type { ErrorCode } from '../common';

export interface GatewayState {
  state: 'closed' | 'starting' | 'listening' | 'error';
  host: string;
  /** While listening, the port really in use. */
  tcpPort: number;
  error?: { code: ErrorCode; message: string };
}

/** Totals since the gateway was made, but for `clients`. */
export interface GatewayCounters {
  /** Connected now. */
  clients: number;
  connections: number;
  refused: number;
  /** From clients, and to them. */
  bytesIn: number;
  bytesOut: number;
  requests: number;
  /** Requests or raw bytes that the line could not serve, and raw bytes that came with a line error. */
  failures: number;
  /** Requests, or in raw mode bytes, that `readOnly` or `writable` kept off the line. */
  blocked: number;
}

export type DisconnectReason = 'closed' | 'error' | 'idle' | 'malformed' | 'slow' | 'line' | 'shutdown';
export type RefusalReason = 'allow' | 'maxClients';

export interface ConnectionEvent {
  event: 'connect' | 'disconnect' | 'refused';
  /** Address and port. */
  client: string;
  reason?: DisconnectReason | RefusalReason;
  /** The cause and the remedy, where something is wrong. */
  message?: string;
  counters: GatewayCounters;
}

/** The cause behind an exception that the gateway made, or behind damaged raw bytes. */
export interface GatewayFailure {
  code: ErrorCode;
  message: string;
}

export interface GatewayEvents {
  state: [GatewayState];
  connection: [ConnectionEvent];
}

/** `unit` is the id that the client gave. */
export interface TallyEvents {
  reply: [unit: number, pdu: Uint8Array, cached: boolean];
  failure: [GatewayFailure, unit: number | undefined];
  /** Why the gateway's own settings kept a request off the line. */
  refusal: [message: string];
}

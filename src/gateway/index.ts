import { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import { describe, Max3109Error } from '../common';
import type { RawLine, RtuLine } from '../ports/types';
import { allowList, plainAddress } from './allow';
import { Client } from './client';
import { Listener } from './listener';
import { ModbusMode } from './modbus-mode';
import { RawMode } from './raw-mode';
import type { GatewaySettings } from '../settings/gateway';
import type { ConnectionEvent, GatewayCounters, GatewayEvents, GatewayFailure, GatewayState } from './types';

export type { ConnectionEvent, GatewayCounters, GatewayFailure, GatewayState } from './types';

/** A TCP server in front of one line. It emits `state`, `connection` and `failure`, and never `error`. */
export class Gateway extends EventEmitter<GatewayEvents> {
  private readonly clients = new Set<Client>();
  private readonly totals: GatewayCounters = {
    clients: 0,
    connections: 0,
    refused: 0,
    bytesIn: 0,
    bytesOut: 0,
    requests: 0,
    failures: 0,
    blocked: 0,
  };
  private readonly allows: (address: string) => boolean;
  private readonly mode: ModbusMode | RawMode;
  private readonly listener: Listener;

  constructor(
    line: RtuLine & RawLine,
    private readonly settings: GatewaySettings,
  ) {
    super();
    const tally = { counters: this.totals, fail: (error: unknown) => this.fail(error) };
    this.allows = allowList(settings.allow);
    this.mode = new (settings.mode === 'raw' ? RawMode : ModbusMode)(line, settings, tally);
    this.listener = new Listener(
      settings.host,
      settings.tcpPort,
      (socket) => this.accept(socket),
      (state) => this.emit('state', state),
    );
  }

  get state(): GatewayState {
    return this.listener.state;
  }

  get counters(): GatewayCounters {
    return { ...this.totals, clients: this.clients.size };
  }

  /** Listens, or keeps trying to. The outcome comes as a `state` event. */
  start(): void {
    this.listener.start();
  }

  /** Disconnects every client, withdraws their requests and frees the TCP port. */
  async close(): Promise<void> {
    for (const client of this.clients) client.drop('shutdown');
    await this.listener.close();
  }

  private accept(socket: Socket): void {
    const { remoteAddress, remotePort } = socket;
    // It was reset before it could be accepted.
    if (remoteAddress === undefined) return void socket.destroy();
    const address = plainAddress(remoteAddress);
    const name = `${address.includes(':') ? `[${address}]` : address}:${remotePort}`;
    const refusal = this.refusal(address);
    if (refusal) {
      socket.destroy();
      this.totals.refused++;
      return this.report({ event: 'refused', client: name, ...refusal });
    }

    const client = new Client(socket, this.settings.idleMs, this.totals, (reason, message) => {
      this.clients.delete(client);
      this.report({ event: 'disconnect', client: name, reason, ...(message === undefined ? {} : { message }) });
    });
    this.clients.add(client);
    this.totals.connections++;
    this.report({ event: 'connect', client: name });
    if (client.open) this.mode.serve(client);
  }

  private refusal(address: string): Pick<ConnectionEvent, 'reason' | 'message'> | undefined {
    const { maxClients } = this.settings;
    if (!this.allows(address)) return { reason: 'allow', message: `${address} is not in allow. Add it to let it in.` };
    if (this.clients.size >= maxClients) {
      [...this.clients].find((client) => client.lingering && client.socket.writableLength === 0)?.drop('closed');
    }
    if (this.clients.size < maxClients) return undefined;
    return { reason: 'maxClients', message: `All ${maxClients} places are taken. Raise maxClients, or lower idleMs.` };
  }

  private report(event: Omit<ConnectionEvent, 'counters'>): void {
    this.emit('connection', { ...event, counters: this.counters });
  }

  private fail(error: unknown): GatewayFailure {
    const failure = {
      code: error instanceof Max3109Error ? error.code : 'FAULT',
      message: error instanceof Error ? error.message : describe(error),
    };
    this.totals.failures++;
    this.emit('failure', failure);
    return failure;
  }
}

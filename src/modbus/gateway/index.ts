import { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import type { RtuLine } from '../master';
import { allowList, plainAddress } from '../../tcp/allow';
import { Client } from '../../tcp/client';
import { Forwarder, type Lines } from './forwarder';
import { Listener } from '../../tcp/server';
import { ModbusMode } from './modbus-mode';
import { RawMode } from '../../tcp/raw-mode';
import { type RemotePort, Rfc2217Mode } from '../../tcp/rfc2217';
import type { GatewaySettings } from './settings';
import { Tally } from '../../tcp/tally';
import type { ConnectionEvent, GatewayCounters, GatewayEvents, GatewayState } from '../../tcp/types';

export type { Lines } from './forwarder';
export { SerialGateway } from './serial-gateway';
export type { Tally } from '../../tcp/tally';
export type { ConnectionEvent, GatewayCounters, GatewayFailure, GatewayState } from '../../tcp/types';

function modeOf(lines: Lines<RtuLine & RemotePort>, settings: GatewaySettings, tally: Tally): ModbusMode | RawMode {
  if (settings.mode === 'raw') return new RawMode(lines.own, settings, tally);
  if (settings.mode === 'rfc2217') return new Rfc2217Mode(lines.own, settings, tally);
  return new ModbusMode(new Forwarder(lines, settings, tally), settings.mode === 'rtu' ? 'rtu' : 'modbus');
}

/** A TCP server in front of a line. It emits `state` and `connection`, and never `error`. */
export class Gateway extends EventEmitter<GatewayEvents> {
  private readonly clients = new Set<Client>();
  readonly tally = new Tally();
  private readonly totals = this.tally.counters;
  private readonly allows: (address: string) => boolean;
  private readonly mode: ModbusMode | RawMode;
  private readonly listener: Listener;

  constructor(
    lines: Lines<RtuLine & RemotePort>,
    private readonly settings: GatewaySettings,
  ) {
    super();
    this.allows = allowList(settings.allow);
    this.mode = modeOf(lines, settings, this.tally);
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

  /** While others use the line too, slow raw clients are dropped instead of holding it back. */
  share(shared: boolean): void {
    if (this.mode instanceof RawMode) this.mode.share(shared);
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
    const isRemote = this.settings.mode === 'rfc2217';
    const maxClients = isRemote ? 1 : this.settings.maxClients;
    if (!this.allows(address)) return { reason: 'allow', message: `${address} is not in allow. Add it to let it in.` };
    if (this.clients.size >= maxClients) {
      [...this.clients].find((client) => client.lingering && client.socket.writableLength === 0)?.drop('closed');
    }
    if (this.clients.size < maxClients) return undefined;
    if (isRemote)
      return { reason: 'maxClients', message: 'Another client has the port. Close that one, or set idleMs.' };
    return { reason: 'maxClients', message: `All ${maxClients} places are taken. Raise maxClients, or lower idleMs.` };
  }

  private report(event: Omit<ConnectionEvent, 'counters'>): void {
    this.emit('connection', { ...event, counters: this.counters });
  }
}

import { Max3109Error } from '../common';
import type { RawLine, RawListening } from '../host/handles/types';
import type { LineError } from '../line/framing';
import type { Client } from './client';
import type { AccessSettings } from './settings';
import type { Tally } from './tally';

export const MAX_UNREAD_BYTES = 1024 * 1024;

/** Bytes unchanged both ways. Every client hears all that the line brings, but for the replies to the flow's requests. */
export class RawMode<Line extends RawLine = RawLine> {
  /** With the number of each one's writes that have not left yet. */
  private readonly clients = new Map<Client, number>();
  private listening?: RawListening;
  private paused = false;
  private shared = false;

  constructor(
    protected readonly line: Line,
    protected readonly settings: AccessSettings,
    protected readonly tally: Tally,
  ) {}

  serve(client: Client): void {
    try {
      // A client that cannot ask cannot take the reply to a node for its own, and may be there to watch.
      this.listening ??= this.line.listen((bytes, errors) => this.deliver(bytes, errors), this.settings.readOnly);
    } catch (error) {
      return client.drop('line', this.tally.fail(error).message);
    }
    this.clients.set(client, 0);
    client.signal.addEventListener('abort', () => this.remove(client));
    this.attach(client);
    client.socket.on('end', () => this.touch(client));
    client.socket.on('drain', () => this.pace());
    this.pace();
  }

  share(shared: boolean): void {
    this.shared = shared;
    this.pace();
  }

  /** Begins to take what a client sends. */
  protected attach(client: Client): void {
    client.socket.on('data', (bytes: Buffer) => void this.send(client, bytes));
  }

  protected pass(client: Client, bytes: Buffer, _errors?: readonly LineError[]): void {
    client.write(bytes, MAX_UNREAD_BYTES);
  }

  private remove(client: Client): void {
    this.clients.delete(client);
    this.pace();
    if (this.clients.size > 0) return;
    this.listening?.close();
    this.listening = undefined;
  }

  private deliver(bytes: Buffer, errors?: readonly LineError[]): void {
    if (errors?.length) {
      const message =
        `Bytes from the line were damaged or lost (${errors.join(', ')}). ` +
        'Check the baud rate and parity; for overrun or overflow, turn on flow control.';
      this.tally.fail(new Max3109Error('LINE', message));
    }
    for (const client of this.clients.keys()) {
      this.pass(client, bytes, errors);
      this.touch(client);
    }
    this.pace();
  }

  /** The line runs while any client keeps up, or another node uses it. Else flow control can hold the far end back. */
  private pace(): void {
    const open = [...this.clients.keys()].filter((client) => client.open);
    const paused = !this.shared && open.length > 0 && open.every((client) => client.socket.writableNeedDrain);
    if (paused === this.paused) return;
    this.paused = paused;
    if (paused) this.listening?.pause();
    else this.listening?.resume();
  }

  private async send(client: Client, bytes: Buffer): Promise<void> {
    if (!client.open) return;
    if (this.settings.readOnly) {
      this.tally.counters.blocked += bytes.length;
      return this.touch(client);
    }
    this.count(client, 1);
    client.socket.pause();
    try {
      await this.line.send(bytes, this.settings.timeoutMs);
    } catch (error) {
      // TCP can report a hole in the stream only by ending it.
      return client.drop('line', `${bytes.length} of its bytes were not sent. ${this.tally.fail(error).message}`);
    }
    this.count(client, -1);
    client.socket.resume();
  }

  protected count(client: Client, change: number): void {
    const sending = this.clients.get(client);
    if (sending === undefined) return;
    this.clients.set(client, sending + change);
    this.touch(client);
  }

  private touch(client: Client): void {
    if (this.clients.get(client)) client.hold();
    // A half-closed client looks just like one that has gone, so it stays only while the line has more for it.
    else if (client.socket.readableEnded) client.linger(this.settings.timeoutMs);
    else client.rest();
  }
}

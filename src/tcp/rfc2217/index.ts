import type { Claim } from '../../host';
import type { LineError } from '../../line/framing';
import type { Client } from '../client';
import { RawMode } from '../raw-mode';
import type { RemoteData } from './protocol';
import { Session } from './session';

export type RemotePort = Pick<Claim, 'send' | 'listen' | 'openRole'>;

/** A remote serial port: raw mode inside Telnet, with a client that sets the line. */
export class Rfc2217Mode extends RawMode<RemotePort> {
  private readonly sessions = new WeakMap<Client, Session>();

  protected override attach(client: Client): void {
    const { line, settings, tally } = this;
    const { readOnly, timeoutMs: holdMs } = settings;
    const role = line.openRole<RemoteData>(require.resolve('./service'), { readOnly, holdMs });
    const session = new Session(client, role, settings, tally, (change) => this.count(client, change));
    this.sessions.set(client, session);
    let opened = false;
    // A new service, or a UART that is opened anew, would run at its own settings behind the client's back.
    role.on('condition', ({ state, error }) => {
      if (state === 'ready') opened = true;
      else if (opened || error) client.drop('line', error?.message ?? 'A deploy has changed the UART. Connect again.');
    });
    client.signal.addEventListener('abort', () => void role.close());
    client.socket.on('data', (bytes: Buffer) => session.fromClient(bytes)).on('end', () => session.ended());
  }

  protected override pass(client: Client, bytes: Buffer, errors?: readonly LineError[]): void {
    this.sessions.get(client)?.fromLine(bytes, errors);
  }
}

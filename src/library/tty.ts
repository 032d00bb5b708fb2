import { EventEmitter } from 'node:events';
import { CHANGES, logOnce } from '../common';
import type { Port } from '../host';
import type { TtySettings } from '../tty/settings';
import { Tty as Link } from '../tty';
import type { Tty, TtyEvent } from './types';
import { whenReady } from './when-ready';

/** Takes over `port`, and closes it if the link cannot be made. */
export async function openTty(port: Port, settings: TtySettings, warn: (message: string) => void): Promise<Tty> {
  const link = new Link(port, settings);
  const close = () => link.close().then(() => port.close());
  await whenReady({ ready: () => link.ready(), close });
  if (link.status?.caveat) warn(link.status.caveat);
  const tty = new EventEmitter<{ event: [TtyEvent] }>();
  const logFailure = logOnce(warn, CHANGES);
  link.on('event', (event) => tty.emit('event', event));
  link.on('condition', () => logFailure(link.failure?.message));
  return Object.assign(tty, { path: settings.path, close });
}

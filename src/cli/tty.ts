import { once } from 'node:events';
import { resolve } from 'node:path';
import { CHANGES, logOnce } from '../common';
import { parseTty } from '../tty/settings';
import { Tty, type TtyEvent } from '../tty';
import type { Values } from './arguments';
import { onLine, readLine } from './line';
import type { Outcome } from './outcome';
import { accept } from './settings';
import { readFormat } from './word-format';

function textOf(event: TtyEvent): string {
  if ('message' in event) return event.event === 'dropped' ? `${event.message} (${event.bytes} bytes)` : event.message;
  if (event.event === 'rate') return `The program has set ${event.baud} baud, stop bits ${event.stopBits}.`;
  return event.event === 'open' ? 'A program has opened the port.' : 'The port is closed.';
}

/** Keeps a serial port for other programs until Ctrl-C. Its news goes to stderr. */
export async function tty(values: Values): Promise<Outcome> {
  const { baud, flow, path, group } = values;
  const settings = accept(parseTty({ path: path && resolve(path), group }));
  const place = readLine('tty', values, { baud, flow, ...readFormat(values.format ?? '8N1') });
  const totals = { opened: 0, droppedBytes: 0 };

  await onLine(place, async (port, { signal }) => {
    const link = new Tty(port, settings);
    // The link is there before the UART is ready, and a program may open it at once.
    link.on('event', (event) => {
      if (event.event === 'open') totals.opened++;
      if (event.event === 'dropped') totals.droppedBytes += event.bytes;
      console.error(textOf(event));
    });
    await link.ready();
    const log = logOnce(console.error, CHANGES);
    const tell = () => {
      const trouble = port.troubles.find(({ kind }) => kind !== 'unframed');
      log(link.condition.error?.message ?? trouble?.text ?? link.status?.caveat);
    };
    port.on('troubles', tell);
    link.on('condition', tell);
    console.error(`${settings.path} leads to ${port.name}. Ctrl-C ends it.`);
    tell();
    if (!signal.aborted) await once(signal, 'abort');
    await link.close();
  });

  const text = `${settings.path} is gone. Times opened: ${totals.opened}. Bytes dropped: ${totals.droppedBytes}.`;
  return { ok: true, text, data: { path: settings.path, ...totals } };
}

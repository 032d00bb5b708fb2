/** A serial port of the operating system as a `UartDevice`. */
import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { libc } from '../bus/linux/libc';
import { BindingPort, loadBinding } from './binding-port';
import { LinuxPort } from './linux-port';
import type { OpenOsPort } from './os-port';

export type { OpenOsPort };
export { SerialUart } from './serial-uart';
export { needsChip } from './settings';

function hasLibc(): boolean {
  try {
    return !!libc();
  } catch {
    return false;
  }
}

export const openOsPort: OpenOsPort = (path) => (hasLibc() ? new LinuxPort(path) : new BindingPort(path));

export interface SerialPortName {
  /** Its stable name, if it has one. */
  path: string;
  /** What that name leads to, or who made the port. */
  detail?: string;
}

function attempt<T>(work: () => T, otherwise: T): T {
  try {
    return work();
  } catch {
    return otherwise;
  }
}

/** Opens none of them, since that alone raises DTR and RTS. The binding's own list needs udevadm, and lacks ttyMAX. */
export function linuxPorts(root = ''): SerialPortName[] {
  const namesIn = (folder: string) => attempt(() => readdirSync(root + folder), []);
  // Of two links to one port the later counts: by-id follows the adapter, and by-path the socket.
  const links = new Map(
    ['/dev/serial/by-path', '/dev/serial/by-id']
      .flatMap((folder) => namesIn(folder).map((name) => `${folder}/${name}`))
      .map((link) => [attempt(() => realpathSync(root + link).slice(root.length), ''), link]),
  );
  const isPort = (name: string) => {
    const folder = `${root}/sys/class/tty/${name}`;
    // The kernel makes a ttyS for each UART that a PC might have. Type 0 is one that it has not.
    const type = attempt(() => readFileSync(`${folder}/type`, 'latin1').trim(), '');
    return existsSync(`${folder}/device`) && type !== '0' && existsSync(`${root}/dev/${name}`);
  };
  return namesIn('/sys/class/tty')
    .filter(isPort)
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
    .map((name) => `/dev/${name}`)
    .map((device) => (links.has(device) ? { path: links.get(device) ?? device, detail: device } : { path: device }));
}

export async function listSerialPorts(): Promise<SerialPortName[]> {
  if (process.platform === 'linux') return linuxPorts();
  const found = await attempt(() => loadBinding().list(), undefined)?.catch(() => undefined);
  return (found ?? []).map(({ path, manufacturer }) => ({ path, detail: manufacturer }));
}

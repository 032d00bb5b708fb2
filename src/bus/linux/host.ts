import { closeSync, openSync, readdirSync, readFileSync } from 'node:fs';
import { Max3109Error } from '../../common';
import { explainOpenFailure } from '../device-errors';
import { usesStandIn } from './ffi';
import { listGpioChips } from './gpio-chips';
import { libc } from './libc';
import { loadNative } from './native';
import { askForPromptWakeUps, PRIORITY } from './priority';
import { inContainer } from './system';

interface Usable {
  usable: boolean;
  /** Why not, with the remedy. */
  message?: string;
}

/** What this host offers. Finding it out puts nothing on any bus. */
export interface HostReport {
  spi: (Usable & { busNumber: number; chipSelect: number; path: string })[];
  i2c: (Usable & { busNumber: number; path: string; clockHz?: number })[];
  gpio: (Usable & { number: number; label?: string; path: string })[];
  /** `standIn`: this package's own build takes its place. */
  modules: (Usable & { name: string; standIn?: boolean })[];
  /** Whether a service that is started as this one was gets real-time priority. */
  realTime: Usable;
  container: boolean;
}

function attempt(path: string, work: () => void): Usable {
  try {
    work();
    return { usable: true };
  } catch (error) {
    return {
      usable: false,
      message: (error instanceof Max3109Error ? error : explainOpenFailure(path, error)).message,
    };
  }
}

const tryOpening = (path: string) => attempt(path, () => closeSync(openSync(path, 'r+')));

/** The device tree's figure; other hosts do not publish one. */
function i2cClockHz(busNumber: number): number | undefined {
  try {
    return readFileSync(`/sys/bus/i2c/devices/i2c-${busNumber}/of_node/clock-frequency`).readUInt32BE();
  } catch {
    return undefined;
  }
}

function tryRealTime(): Usable {
  if (!attempt('koffi', libc).usable) return { usable: false, message: 'It cannot be asked for without koffi.' };
  if (askForPromptWakeUps(libc())) return { usable: true };
  const remedy = inContainer()
    ? `Start the container with "--ulimit rtprio=${PRIORITY}".`
    : `Set LimitRTPRIO=${PRIORITY} in the systemd unit, or an rtprio limit of ${PRIORITY} in /etc/security/limits.conf.`;
  return { usable: false, message: `It is refused, so a busy host can lose bytes from 115200 baud up. ${remedy}` };
}

export function describeHost(): HostReport {
  const modules = (['spi-device', 'i2c-bus', 'koffi'] as const).map((name) => ({
    name,
    ...attempt(name, name === 'koffi' ? libc : () => loadNative(name)),
    ...(name === 'koffi' && usesStandIn() && { standIn: true }),
  }));
  const report: HostReport = { spi: [], i2c: [], gpio: [], modules, realTime: tryRealTime(), container: inContainer() };
  if (process.platform !== 'linux') return report;
  for (const name of readdirSync('/dev').sort()) {
    const path = `/dev/${name}`;
    const spi = /^spidev(\d+)\.(\d+)$/.exec(name);
    const i2c = /^i2c-(\d+)$/.exec(name);
    if (spi) report.spi.push({ busNumber: +spi[1], chipSelect: +spi[2], path, ...tryOpening(path) });
    if (i2c) report.i2c.push({ busNumber: +i2c[1], path, clockHz: i2cClockHz(+i2c[1]), ...tryOpening(path) });
  }
  report.gpio = listGpioChips().map(({ error, ...chip }) => ({ ...chip, usable: !error, message: error?.message }));
  return report;
}

/** The runtime's admin routes. jQuery makes the calls, since Node-RED adds the user's token to those. */
import type { RawSettings } from '../../src/settings';

interface Device {
  path: string;
  /** Node-RED's user may open it. */
  usable: boolean;
}

export interface Host {
  spi: (Device & { busNumber: number; chipSelect: number })[];
  i2c: (Device & { busNumber: number; clockHz?: number })[];
  gpio: (Device & { number: number; label?: string })[];
  serial: { path: string; detail?: string }[];
}

export type Detection =
  | { found: true; name: string; revision: number; running: boolean; simulated: boolean }
  | { found: false; message: string };

export type SelfTest =
  { ran: true; passed: boolean; report: string; simulated: boolean } | { ran: false; message: string };

export function call<T>(settings: JQuery.AjaxSettings): Promise<T> {
  return new Promise((resolve, reject) => {
    void $.ajax({
      timeout: 20_000,
      ...settings,
      dataType: 'json',
      success: (answer: T) => resolve(answer),
      error: ({ status, statusText }) => reject(new Error(status ? `${status} ${statusText}` : statusText)),
    });
  });
}

let latest: Host | undefined;

/** The last answer, for checks that cannot wait for one. */
export const knownHost = (): Host | undefined => latest;

/** Lists device files and touches no bus. Undefined if the runtime does not answer. */
export async function askHost(): Promise<Host | undefined> {
  latest = await call<Host>({ url: 'max3109/host', cache: false }).catch(() => undefined);
  return latest;
}

const post = <T>(url: string, body: object, timeout = 20_000) =>
  call<T>({ url, method: 'POST', contentType: 'application/json', data: JSON.stringify(body), timeout });

export const detect = (bus: RawSettings, chip: RawSettings) => post<Detection>('max3109/detect', { bus, chip });

export const selfTest = (bus: RawSettings, chip: RawSettings) =>
  post<SelfTest>('max3109/selftest', { bus, chip }, 150_000);

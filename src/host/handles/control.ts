import { describe, orThrow } from '../../common';
import { parseUart } from '../../line/settings';
import { type RawSettings, Reader } from '../../settings';
import { misnamedKeys } from '../../settings/misnamed';
import { rtsOwner } from '../../common';
import type { Control, PortConfig } from '../client';

/** Our name for each setting that can change at run time, and the serial node's. */
const SETTINGS = { baud: 'serialbaud', dataBits: 'databits', parity: 'parity', stopBits: 'stopbits' } as const;
const KEYS = [...Object.entries(SETTINGS).flat(), 'enabled', 'receive', 'sleep', 'flush', 'trigger', 'shutdown', 'rts'];
const ALIASES = { baud: ['baudRate'] };
const SERIAL_SPLITS = { char: 'delimiter', count: 'length', interbyte: 'silence', time: 'timeout' } as const;
const SERIAL_LEVELS: unknown[] = ['high', 'low', 'none'];

/** What a port is set to. It can be sent back as a control message, changed or not. */
export interface PortSettings {
  port: string;
  baud: number;
  actualBaud: number | null;
  dataBits: number;
  parity: string;
  stopBits: number;
  /** `none` while the chip drives the pin. */
  rts: boolean | 'none';
  cts: boolean;
  enabled: boolean;
  receive: boolean;
  sleep: boolean;
  shutdown: boolean;
}

/** Pairs of values that are remembered. */
const MOST_PICKS = 64;

type Picker = (key: keyof typeof SETTINGS, given: unknown[]) => unknown;

const spelt = (value: unknown) => (typeof value === 'number' ? String(value) : value);

/** Reads the control messages of one port. */
export class ControlReader {
  private readonly picks = new Map<string, unknown>();

  constructor(
    private readonly name: string,
    private readonly warn: (text: string) => void,
  ) {}

  /** A payload with none of the keys, or no object at all, only asks. Throws if a value is wrong. */
  read(payload: unknown, config: PortConfig): Control {
    if (typeof payload !== 'object' || payload === null) return {};
    const raw = payload as RawSettings;
    return readControl(raw, config, this.name, this.warn, (key, given) => this.pick(raw, config, key, given));
  }

  /**
   * An answer that is sent back has each setting under two names, and the one that was edited counts. That must not
   * depend on what the port is set to by now, so the answer's own `actualBaud` decides, or else the first such message.
   */
  private pick(raw: RawSettings, config: PortConfig, key: keyof typeof SETTINGS, given: unknown[]): unknown {
    const other = (isOld: (value: unknown) => boolean) => {
      const fresh = given.filter((value) => !isOld(value));
      return fresh.length === 1 ? fresh[0] : undefined;
    };
    const wasRunning = (baud: unknown) => key === 'baud' && Math.abs(Number(baud) / Number(raw.actualBaud) - 1) < 0.03;
    const pair = `${key} ${given.map((value) => describe(spelt(value))).join()}`;
    const picked = other(wasRunning) ?? this.picks.get(pair) ?? other((value) => spelt(value) === spelt(config[key]));
    if (this.picks.size < MOST_PICKS && picked !== undefined) this.picks.set(pair, picked);
    return picked;
  }
}

function readControl(
  raw: RawSettings,
  config: PortConfig,
  name: string,
  warn: (text: string) => void,
  pick: Picker,
): Control {
  const read = new Reader(raw);
  for (const { key, meant } of misnamedKeys(raw, KEYS, ALIASES)) {
    read.reject(key, 'INVALID', `but no setting has that name. Name it ${meant}.`);
  }
  const settings = readSettings(raw, read, config, pick);
  const flag = (key: string) => (read.has(key) ? read.boolean(key, false) : undefined);
  const switches = Object.entries({
    rts: readRts(raw, read),
    receive: flag('receive'),
    sleep: flag('sleep'),
    enabled: readEnabled(raw, settings !== undefined),
  }).filter(([, value]) => value !== undefined);
  const control = {
    settings,
    switches: switches.length ? Object.fromEntries(switches) : undefined,
    flush: flag('flush'),
    trigger: read.optionalInteger('trigger', { min: 0, max: 15 }),
    shutdown: flag('shutdown'),
  };
  orThrow(read.result(undefined));

  if (read.has('serialport') && raw.serialport !== name) {
    warn(`serialport is ${describe(raw.serialport)}, but this node always works ${name}. Use a node for each port.`);
  }
  for (const pin of ['dtr', 'dsr', 'cts']) {
    const why = pin === 'cts' ? 'CTS is an input' : 'the chip has no such pin';
    if (raw[pin] === 'high' || raw[pin] === 'low') warn(`${pin} is not set: ${why}. A GPIO can take its place.`);
  }
  return control;
}

function readSettings(raw: RawSettings, read: Reader, config: PortConfig, pick: Picker): RawSettings | undefined {
  const settings: Record<string, unknown> = {};
  for (const [ours, theirs] of Object.entries(SETTINGS) as [keyof typeof SETTINGS, string][]) {
    const given = [...new Set([ours, theirs])].filter((key) => read.has(key)).map((key) => raw[key]);
    if (!given.length) continue;
    const picked = new Set(given.map(spelt)).size > 1 ? pick(ours, given) : given[0];
    if (picked === undefined) read.reject(theirs, 'CONFLICT', `but ${ours} is ${describe(raw[ours])}. Give only one.`);
    settings[ours] = picked ?? given[0];
  }
  if (read.has('bin')) settings.payload = raw.bin === 'bin' ? 'buffer' : 'string';
  if (read.has('out')) settings.split = readSplit(read, config);
  if (!Object.keys(settings).length) return undefined;
  // The service parses again, on the settings of that moment. From here on they are plain values.
  const parsed = orThrow(parseUart({ ...config, ...settings })) as unknown as RawSettings;
  return Object.fromEntries(Object.keys(settings).map((key) => [key, parsed[key]]));
}

/** As with the serial node: anything but true stops the port, and any of that node's settings starts it. */
function readEnabled(raw: RawSettings, hasSettings: boolean): boolean | undefined {
  if (raw.enabled !== undefined) return raw.enabled === true || raw.enabled === 'true';
  const setsPin = ['dtr', 'rts', 'cts', 'dsr'].some((pin) => SERIAL_LEVELS.includes(raw[pin]));
  return hasSettings || setsPin || raw.serialport !== undefined || undefined;
}

function readSplit(read: Reader, config: PortConfig): PortConfig['split'] {
  const split = SERIAL_SPLITS[read.choice('out', ['char', 'count', 'interbyte', 'time'])];
  // Outside its own mode a size is only a stand-in, and frames would be cut by that.
  const size = { delimiter: '', length: 'length', silence: config.silenceMs ? '' : 'silenceMs', timeout: 'windowMs' }[
    split
  ];
  if (!size || split === config.split) return split;
  read.reject('out', 'CONFLICT', `but this port has no ${size} to split by. Set split and ${size} in its settings.`);
  return config.split;
}

function readRts(raw: RawSettings, read: Reader): boolean | undefined {
  if (!read.has('rts') || raw.rts === 'none') return undefined;
  // The serial node's "high" is the signal on the cable: asserted.
  return raw.rts === 'high' || (raw.rts !== 'low' && read.boolean('rts', true));
}

export function settingsOf(
  config: PortConfig,
  clockOnRts: boolean,
): Omit<PortSettings, 'port' | 'actualBaud' | 'cts' | 'shutdown'> {
  const { baud, dataBits, parity, stopBits, enabled, receive, sleep } = config;
  const rts = rtsOwner(config) || clockOnRts || config.floatRts ? 'none' : config.rts;
  return { baud, dataBits, parity, stopBits, rts, enabled, receive, sleep };
}

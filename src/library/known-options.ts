import { describe, Max3109Error } from '../common';
import type { ImportOptions } from '../modbus/map/import/types';
import { FORMAT } from '../line/settings';
import { namesOf, type RawSettings } from '../settings';
import { DECLARED, type RateOptions, type RequestOptions, type ScanOptions, type UartChange } from './options';

/** Has the compiler check that a list names every option of its type, and no other. */
const allOf =
  <T>() =>
  <const Names extends readonly (keyof T)[]>(...names: keyof T extends Names[number] ? Names : never) =>
    names;

const SEARCH = ['uart', 'rs485', 'baud', 'format', 'listenMs', 'signal', 'onProgress'] as const;

const KNOWN = {
  openChip: ['bus', ...namesOf(DECLARED.openChip), 'onWarning'],
  openUart: namesOf(DECLARED.openUart),
  openModbus: namesOf(DECLARED.openModbus),
  openDevices: [...namesOf(DECLARED.openDevices), 'map'],
  openSlave: [...namesOf(DECLARED.openSlave), 'map'],
  openListener: [...namesOf(DECLARED.openListener), 'map'],
  openTty: namesOf(DECLARED.openTty),
  openCounter: namesOf(DECLARED.openCounter),
  openInput: namesOf(DECLARED.openInput),
  openOutput: namesOf(DECLARED.openOutput),
  importMap: allOf<ImportOptions>()(
    'numbering',
    'table',
    'dataType',
    'byteOrder',
    'base',
    'unitid',
    'radix',
    'scaling',
    'columns',
    'ranges',
    'sheet',
    'hub',
    'entities',
    'count',
  ),
  scan: allOf<ScanOptions>()(...SEARCH, 'units', 'fc', 'register', 'timeoutMs', 'modbusFraming'),
  findRate: allOf<RateOptions>()(...SEARCH),
  request: allOf<RequestOptions>()('timeout', 'replyBaud', 'replyEnds', 'waitfor', 'count', 'flush', 'break'),
  control: allOf<UartChange>()(...namesOf(FORMAT), 'rts', 'actualBaud', 'cts'),
};

/** Refuses a name that `method` does not take: a `baudRate` that was ignored would leave the line at 9600. */
export function known(method: keyof typeof KNOWN, options: unknown): RawSettings {
  const names: readonly string[] = KNOWN[method];
  const remedy = `Give an object with any of ${names.join(', ')}.`;
  if (typeof options !== 'object' || options === null) {
    throw new Max3109Error('INVALID', `${method} was given ${describe(options)}. ${remedy}`);
  }
  const stranger = Object.keys(options).find((name) => !names.includes(name));
  if (stranger === undefined) return { ...options };
  throw new Max3109Error('INVALID', `${method} has no option ${describe(stranger)}. ${remedy}`);
}

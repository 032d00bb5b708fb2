import { describe, Max3109Error } from '../common';
import type { ImportOptions } from '../modbus/map/import/types';
import type { RawSettings } from '../settings';
import type * as Options from './options';

/** Has the compiler check that a list names every option of its type, and no other. */
const namesOf =
  <T>() =>
  <const Names extends readonly (keyof T)[]>(...names: keyof T extends Names[number] ? Names : never) =>
    names;

const FORMAT = ['baud', 'dataBits', 'parity', 'stopBits'] as const;
const LINE = ['uart', ...FORMAT, 'rs485', 'setupBits', 'holdBits', 'echoSuppression', 'invertTx', 'invertRx'] as const;
const FLOW = ['flow', 'flowDirection', 'haltLevel', 'resumeLevel', 'xon', 'xoff'] as const;
const BUS = ['bus', 'busNumber', 'speed', 'wiring', 'chipSelect', 'address'] as const;
const CHIP = ['clockSource', 'clockHz', 'pll', 'retryMs', 'irqLine', 'resetLine', 'gpioChip'] as const;
const SEARCH = ['uart', 'rs485', 'baud', 'format', 'listenMs', 'signal', 'onProgress'] as const;

const KNOWN = {
  openChip: namesOf<Options.ChipOptions>()(...BUS, ...CHIP, 'onWarning'),
  openUart: namesOf<Options.UartOptions>()(...LINE, ...FLOW, 'irda', 'loopback', 'markMs'),
  openModbus: namesOf<Options.ModbusOptions>()(...LINE, 'pauseMs', 'guardMs', 'lateMs', 'broadcastMs', 'maxQueue'),
  openSlave: namesOf<Options.SlaveOptions>()(...LINE, 'unitid', 'map', 'staleMs', 'withinMs'),
  openListener: namesOf<Options.ListenerOptions>()(...LINE, 'unitid', 'map', 'timeoutMs'),
  openTty: namesOf<Options.TtyOptions>()(...LINE, ...FLOW, 'irda', 'loopback', 'path', 'group'),
  openInput: namesOf<Options.InputOptions>()('pin', 'debounceMs'),
  openOutput: namesOf<Options.OutputOptions>()('pin', 'mode', 'initial'),
  importMap: namesOf<ImportOptions>()(
    'numbering',
    'table',
    'dataType',
    'byteOrder',
    'base',
    'unitid',
    'radix',
    'scaling',
    'columns',
  ),
  scan: namesOf<Options.ScanOptions>()(...SEARCH, 'units', 'fc', 'register', 'timeoutMs'),
  findRate: namesOf<Options.RateOptions>()(...SEARCH),
  control: namesOf<Options.UartChange>()(...FORMAT, 'rts', 'actualBaud', 'cts'),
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

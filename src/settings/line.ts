import { Reader } from './reader';
import type { LineSettings, WordFormat } from '../chip/types';

export const MAX_BAUD = 24e6;

const PARITY_LETTERS = { n: 'none', e: 'even', o: 'odd', m: 'mark', s: 'space' } as const;

export function readFormat(read: Reader): WordFormat {
  return {
    baud: read.number('baud', { min: 1, max: MAX_BAUD, fallback: 9600, unit: 'baud' }),
    dataBits: read.choice('dataBits', [5, 6, 7, 8], 8),
    parity: read.choice('parity', ['none', 'even', 'odd', 'mark', 'space'], 'none', PARITY_LETTERS),
    stopBits: read.choice('stopBits', [1, 1.5, 2], 1),
  };
}

function readFlow(read: Reader) {
  const flow = read.choice('flow', ['none', 'rtscts', 'xonxoff'], 'none', { off: 'none' });
  const flowDirection = read.when(flow !== 'none').choice('flowDirection', ['both', 'receive', 'transmit'], 'both');
  const levels = read.when(flow !== 'none' && flowDirection !== 'transmit');
  const characters = read.when(flow === 'xonxoff');
  return {
    flow,
    flowDirection,
    haltLevel: levels.integer('haltLevel', { min: 16, max: 120, fallback: 96, unit: 'words' }),
    resumeLevel: levels.integer('resumeLevel', { min: 8, max: 112, fallback: 48, unit: 'words' }),
    xon: characters.bytes('xon', [0x11]),
    xoff: characters.bytes('xoff', [0x13]),
  };
}

function readSharedLine(read: Reader) {
  const rs485 = read.boolean('rs485', false);
  const multidrop = read.boolean('multidrop', false);
  const stationFromPins = read.when(multidrop).boolean('stationFromPins', false);
  const station =
    read.when(multidrop).optionalInteger('station', { min: 0, max: 255 }) ?? (stationFromPins ? 0 : undefined);
  const delay = { min: 0, max: 15, fallback: 0, unit: 'bits' };
  return {
    rs485,
    setupBits: read.when(rs485).integer('setupBits', delay),
    holdBits: read.when(rs485).integer('holdBits', delay),
    echoSuppression: read.boolean('echoSuppression', rs485),
    multidrop,
    ...(station !== undefined && { station }),
    stationFromPins,
  };
}

/** Each setting on its own; `checkLine` holds the rules between them. */
export function readLine(read: Reader): LineSettings {
  return {
    uart: read.choice('uart', [0, 1], 0, { uart0: 0, uart1: 1 }),
    ...readFormat(read),
    ...readFlow(read),
    ...readSharedLine(read),
    special: [...new Set(read.bytes('special', []))],
    irda: read.choice('irda', ['off', 'sir', 'mir'], 'off', { none: 'off' }),
    invertTx: read.boolean('invertTx', false),
    invertRx: read.boolean('invertRx', false),
    floatTx: read.boolean('floatTx', false),
    floatRts: read.boolean('floatRts', false),
    loopback: read.boolean('loopback', false),
    autoSleep: read.boolean('autoSleep', false),
  };
}

/** The part of a port's settings that reaches the chip. */
export const readLineOf = (settings: LineSettings): LineSettings => readLine(new Reader({ ...settings }));

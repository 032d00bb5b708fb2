/**
 * Erratum E2: a word that is read as another arrives comes twice, but leaves the FIFO once. So the FIFO's level, read
 * before and after, tells of the copy, provided that no more than one word can have arrived in between.
 */
import { hertz } from '../common/describe';
import type { Problem } from '../common/problem';
import { SPI_SELECT_S, STOCK_I2C_HZ } from './bus-load';
import type { BusSettings, LineSettings } from './types';
import { wordBits } from '../common';

/** The most words to read between two levels, in one burst or each with its flags. Both are 0 if the bus is too slow. */
export interface CountedWords {
  burst: number;
  singly: number;
}

/** Of a word's time, for a sender whose clock is fast. */
const SPAN = 0.95;
/** A Pi's bus clock can halve at any moment. */
const SLOWDOWN = 2;
/** Reading word by word may take this share of the bus. */
const SINGLY_SHARE = 0.6;
const SHORTEST_BURST = 4;
/** Longer reads would say less of where a copy stands, and would not fit an I2C block or half an SPI call. */
const MOST: CountedWords = { burst: 32, singly: 7 };

/**
 * `readMs` is the time of reading one register, and `byteMs` that of each further byte. Where reads are not `batched`
 * the host times them, and can do so only from before the first level until after the second.
 */
export function countedWords(wordMs: number, readMs: number, byteMs: number, batched: boolean): CountedWords {
  const spareMs = SPAN * wordMs - (batched ? 1 : 2) * readMs;
  const burst = Math.min(MOST.burst, Math.floor((spareMs - readMs) / (SLOWDOWN * byteMs)));
  const singly = Math.min(MOST.singly, Math.floor(spareMs / (2 * readMs)));
  const keepsUp = singly > 0 && (2 + 1 / singly) * readMs <= SINGLY_SHARE * wordMs;
  return keepsUp && burst >= SHORTEST_BURST ? { burst, singly } : { burst: 0, singly: 0 };
}

/** A register's time inside an SPI call. What the host spends on it before the call lets no word in between two levels. */
export const spiReadMs = (byteMs: number): number => 1000 * SPI_SELECT_S + 2 * byteMs;

const I2C_CALL_MS = 0.015;
/** Two addresses, the register and the value, with their acknowledgements and STARTs. */
const I2C_READ_BITS = 38;

/** Whether the driver will see doubled bytes on this line, by the bus's nominal speed. */
export function seesDoubledBytes(bus: BusSettings, line: LineSettings, i2cHz = STOCK_I2C_HZ): boolean {
  const wordMs = (1000 * wordBits(line)) / line.baud;
  const [readMs, byteMs] =
    bus.kind === 'i2c'
      ? [I2C_CALL_MS + (1000 * I2C_READ_BITS) / i2cHz, 9000 / i2cHz]
      : [spiReadMs(8000 / bus.speed), 8000 / bus.speed];
  return countedWords(wordMs, readMs, byteMs, bus.kind !== 'i2c').burst > 0;
}

/** A warning, if a byte could come twice with neither a mark nor a checksum to show it. */
export function checkDoubling(
  bus: BusSettings,
  line: LineSettings & { checksum?: string },
  i2cHz = STOCK_I2C_HZ,
): Problem[] {
  const guarded = (line.checksum ?? 'none') !== 'none' || line.flow !== 'none';
  if (bus.kind === 'simulator' || guarded || seesDoubledBytes(bus, line, i2cHz)) return [];
  const name = bus.kind === 'i2c' ? `I2C at ${hertz(i2cHz)}` : `SPI at ${hertz(bus.speed)}`;
  const message =
    `${name} is too slow to see a byte that the chip doubles (erratum E2) at ${line.baud} baud, so none is marked ` +
    '"doubled". It can happen in a message that is read while it arrives. Use a checksum or flow control. ' +
    'Modbus has its own checksum.';
  return [{ code: 'DOUBLING_UNSEEN', setting: 'baud', message }];
}

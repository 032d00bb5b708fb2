/** An estimate of how much of the host bus's time the UARTs need. */
import type { Problem } from '../common/problem';
import { hertz } from '../common/describe';
import type { BusSettings, LineSettings } from './types';
import { wordBits } from '../common';

/** What a Raspberry Pi's kernel sets unless told otherwise. */
export const STOCK_I2C_HZ = 100_000;

/** Above this share, status reads and late wake-ups no longer fit. */
const BUSY = 0.8;

const FASTEST_SPI_HZ = 26e6;
const I2C_OVERHEAD = 1.3;
/** Linux takes this long over each change of chip select inside a call, so for each register that is read. */
export const SPI_SELECT_S = 12e-6;
/** A word's share of the system calls that read a FIFO word by word. */
const SPI_WORD_CALL_S = 2.8e-6;
/** Levels, flags and the transmitter's hold take about one change of chip select for this many bytes of a burst. */
const SPI_BYTES_PER_SELECT = 8;

/** Seconds for a byte in a burst, and for a word that is read together with its flags. */
function costs(bus: BusSettings, i2cHz: number): { byte: number; word: number } {
  if (bus.kind === 'spi') {
    const byte = 8 / bus.speed + SPI_SELECT_S / SPI_BYTES_PER_SELECT;
    return { byte, word: 32 / bus.speed + 2 * SPI_SELECT_S + SPI_WORD_CALL_S };
  }
  if (bus.kind === 'i2c') return { byte: (9 * I2C_OVERHEAD) / i2cHz, word: (9 * 9) / i2cHz };
  return { byte: 0, word: 0 };
}

const readSingly = (line: LineSettings & { split?: string }) =>
  line.multidrop || line.split === 'break' || line.parity !== 'none';

/** As a fraction, with every line busy without a pause: in both directions, or on RS-485 in the dearer one. */
export function busLoad(bus: BusSettings, lines: LineSettings[], i2cHz = STOCK_I2C_HZ): number {
  const { byte, word } = costs(bus, i2cHz);
  return lines.reduce((load, line) => {
    const seconds = (readSingly(line) ? word : byte) + (line.rs485 ? 0 : byte);
    return load + (seconds * line.baud) / wordBits(line);
  }, 0);
}

/** A warning, if the bus cannot keep up with these lines. */
export function checkBusLoad(bus: BusSettings, lines: LineSettings[], i2cHz = STOCK_I2C_HZ): Problem[] {
  const load = busLoad(bus, lines, i2cHz);
  if (load <= BUSY) return [];
  const [name, faster] =
    bus.kind === 'spi'
      ? [`SPI at ${hertz(bus.speed)}`, "Raise the bus's speed"]
      : [`I2C at ${hertz(i2cHz)}`, 'Raise the I2C clock (on a Raspberry Pi: dtparam=i2c_arm_baudrate), use SPI'];
  const fasterHelps = bus.kind !== 'spi' || busLoad({ ...bus, speed: FASTEST_SPI_HZ }, lines) <= BUSY;
  const remedy = fasterHelps ? `${faster}, lower the rate, or use flow control` : 'Lower the rate, or use flow control';
  const message =
    `${name} is too slow for unbroken traffic at ${lines.map((line) => line.baud).join(' and ')} baud, which would take ` +
    `about ${Math.round(load * 100)}% of its time${lines.some(readSingly) ? ' (parity, multidrop and frames between breaks are read word by word)' : ''}. ` +
    `Messages of up to 128 bytes with pauses between them still fit. ${remedy}.`;
  return [{ code: 'BUS_TOO_SLOW', setting: 'baud', message }];
}

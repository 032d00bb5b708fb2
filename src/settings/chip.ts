import { CLOCK_RANGE } from '../chip/clock/pll';
import type { Checked } from '../common/problem';
import { hertz, hex } from '../common/describe';
import { Reader } from './reader';
import type { BusSettings, ChipSettings } from '../chip/types';
import type { RawSettings } from './types';

const DEFAULT_ADDRESS = 0x6c;

function readAddress(read: Reader, typed: unknown): number {
  // As i2cdetect prints it: with a letter in it, it cannot be decimal.
  const bareHex = typeof typed === 'string' && /^\s*(\d[a-f]|[a-f][0-9a-f])\s*$/i.test(typed);
  const number = bareHex
    ? parseInt(typed, 16)
    : read.integer('address', { min: 0, max: 255, fallback: DEFAULT_ADDRESS });
  // The datasheet prints addresses shifted left, with the read/write bit.
  const address = number > 0x7f ? number >> 1 : number;
  if (address >= 0x60 && address <= 0x6f) return address;

  if (address >= 0x50 && address <= 0x5f) {
    read.reject(
      'address',
      'ADDRESS',
      `which is UART1's. Give UART0's, ${hex(address + 0x10)}: it stands for the whole chip.`,
    );
  } else if (number >= 60 && number <= 69) {
    read.reject('address', 'ADDRESS', `which as a decimal number is no MAX3109's address. For hex, write 0x${number}.`);
  } else {
    read.reject(
      'address',
      'ADDRESS',
      "which no MAX3109 has. Give UART0's, from 0x60 to 0x6F, as set by pins A1 and A0.",
    );
  }
  return DEFAULT_ADDRESS;
}

function readClockHz(read: Reader, source: ChipSettings['clockSource']): number {
  const clockHz = read.integer('clockHz', { min: 0, max: 1e9, fallback: 3_686_400, unit: 'Hz' });
  const { min, max } = CLOCK_RANGE[source];
  if (read.sound('clockSource') && (clockHz < min || clockHz > max)) {
    const suitsExternal = clockHz >= CLOCK_RANGE.external.min && clockHz <= CLOCK_RANGE.external.max;
    read.refuse(
      'clockHz',
      'OUT_OF_RANGE',
      `clockHz is ${hertz(clockHz)}, but ${source === 'crystal' ? 'a crystal' : 'an external clock'} must be ` +
        `${hertz(min)} to ${hertz(max)}. ` +
        (suitsExternal
          ? 'If the part is an oscillator that drives XIN, set clockSource to external.'
          : 'Give the frequency marked on the part, as in 3.6864 MHz.'),
    );
  }
  return clockHz;
}

function readHostLines(read: Reader): Pick<ChipSettings, 'irqLine' | 'resetLine' | 'gpioChip'> {
  const irqLine = read.optionalInteger('irqLine', { min: 0, max: 65535 });
  const resetLine = read.optionalInteger('resetLine', { min: 0, max: 65535 });
  if (irqLine !== undefined && irqLine === resetLine && read.sound('irqLine', 'resetLine')) {
    read.refuse(
      'resetLine',
      'CONFLICT',
      `irqLine and resetLine are both ${irqLine}. Give each its own line of the host.`,
    );
  }
  const gpioChip = read.when(irqLine !== undefined || resetLine !== undefined).text('gpioChip', '');
  const number = /^(?:(?:\/dev\/)?gpiochip)?(\d{1,5})$/.exec(gpioChip)?.[1];
  return {
    ...(irqLine !== undefined && { irqLine }),
    ...(resetLine !== undefined && { resetLine }),
    ...(gpioChip !== '' && { gpioChip: number === undefined ? gpioChip : Number(number) }),
  };
}

/** Given the kind of its bus, a chip select on I2C or an address on SPI is not looked at. */
export function parseChip(raw: RawSettings, kind?: BusSettings['kind']): Checked<ChipSettings> {
  const read = new Reader(raw);
  const onI2c = kind === undefined || kind === 'i2c';
  const clockSource = read.choice('clockSource', ['crystal', 'external'], 'crystal');
  return read.result({
    chipSelect: read.when(kind !== 'i2c').integer('chipSelect', { min: 0, max: 255, fallback: 0 }),
    address: onI2c ? readAddress(read, raw.address) : DEFAULT_ADDRESS,
    clockSource,
    clockHz: readClockHz(read, clockSource),
    pll: read.choice('pll', ['auto', 'off'], 'auto'),
    clockOnRts: read.boolean('clockOnRts', false),
    retryMs: read.integer('retryMs', { min: 1, max: 3_600_000, fallback: 500, unit: 'ms' }),
    ...readHostLines(read),
  });
}

import { CLOCK_RANGE } from '../../chip/clock/pll';
import type { BusSettings, ChipSettings } from '../../chip/types';
import { type Checked, hertz, hex } from '../../common';
import {
  choice,
  custom,
  flag,
  integer,
  OFF,
  parserOf,
  type RawSettings,
  Reader,
  readSettings,
  time,
} from '../../settings';

const DEFAULT_ADDRESS = 0x6c;

export const BUS = {
  kind: choice('What the chip is on', ['spi', 'i2c', 'simulator'], {
    default: 'simulator',
    aliases: { sim: 'simulator', 'i²c': 'i2c' },
  }),
  busNumber: integer('The N of `/dev/spidevN.*` or `/dev/i2c-N`', {
    max: 32767,
    default: ({ kind }) => (kind === 'i2c' ? 1 : 0),
    shown: '0 on SPI, 1 on I2C',
  }),
  speed: integer("The SPI clock. The kernel sets I2C's", {
    min: 1000,
    max: 26e6,
    unit: 'Hz',
    default: 10e6,
    when: ({ kind }) => kind === 'spi',
  }),
  wiring: choice(
    'What is on the pins of [the simulator](simulator.md#wirings)',
    ['cross', 'loopback', 'devices', 'maps', 'open', 'rs485'],
    { when: ({ kind }) => kind === 'simulator' },
  ),
};

const hostLine = { max: 65535, optional: true } as const;

export const CHIP = {
  chipSelect: integer('On SPI', { max: 255, default: 0, when: ({ kind }) => kind !== 'i2c' }),
  address: custom("On I2C: UART0's, 0x60 to 0x6F", readAddress, {
    default: '0x6C',
    when: ({ kind }) => kind === undefined || kind === 'i2c',
  }),
  clockSource: choice('What drives XIN', ['crystal', 'external']),
  clockHz: {
    ...integer('A crystal has 1 to 4 MHz, and an external clock 0.5 to 35 MHz', {
      min: 0,
      max: 1e9,
      unit: 'Hz',
      default: 3_686_400,
    }),
    takes: 'Hz',
  },
  pll: choice('`off` saves power, and is needed below 2.35 V', ['auto', 'off']),
  clockOnRts: flag("Both RTS pins carry their UART's baud clock"),
  retryMs: integer('Pause between tries after a fault', { min: 1, max: 3_600_000, unit: 'ms', default: 500 }),
  irqLine: integer("The host's GPIO on IRQ. Without it the chip is polled", hostLine),
  resetLine: integer("The host's GPIO on RST", hostLine),
  gpioChip: custom("Label or number of the host's GPIO chip", readGpioChip, {
    shown: "a Raspberry Pi's header",
    when: ({ irqLine, resetLine }) => irqLine !== undefined || resetLine !== undefined,
  }),
};

/** Of a `max3109-status` node. */
export const STATUS = {
  intervalMs: time('Also reports at this interval', OFF),
  events: flag('Also sends line events'),
};

function readAddress(read: Reader): number {
  const typed = read.raw.address;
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

function readGpioChip(read: Reader, name: string): string | number | undefined {
  const label = read.text(name, '');
  const digits = /^(?:(?:\/dev\/)?gpiochip)?(\d{1,5})$/.exec(label)?.[1];
  return digits === undefined ? label || undefined : Number(digits);
}

function checkClock({ clockSource: source, clockHz }: ChipSettings, read: Reader): void {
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
}

export const parseBus: (raw: RawSettings) => Checked<BusSettings> = parserOf(BUS);
export const parseStatus = parserOf(STATUS);

/** Given the kind of its bus, a chip select on I2C or an address on SPI is not looked at. */
export function parseChip(raw: RawSettings, kind?: BusSettings['kind']): Checked<ChipSettings> {
  const read = new Reader(raw);
  const chip = readSettings(read, CHIP, { kind });
  checkClock(chip, read);
  if (chip.irqLine !== undefined && chip.irqLine === chip.resetLine && read.sound('irqLine', 'resetLine')) {
    const message = `irqLine and resetLine are both ${chip.irqLine}. Give each its own line of the host.`;
    read.refuse('resetLine', 'CONFLICT', message);
  }
  return read.result(chip);
}

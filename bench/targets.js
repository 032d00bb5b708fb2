'use strict';

const spi = (baud, more) => ['receive', { kind: 'spi', ports: 2, baud, ...more }];
const i2c = (baud, more) => ['receive', { kind: 'i2c', ports: 2, baud, ...more }];
const whole = (baseline) => ({ key: 'lostPercent', unit: '% lost', most: 0, baseline });
const flagged = { key: 'silentGaps', unit: 'unflagged gaps', most: 0 };
const HALF_LOST = 'max310x: about half lost';

/** What is measured, on which board, and the figures to show. The max310x figures are Linux 6.12's on the same board. */
const TARGETS = [
  {
    work: 'SPI, both UARTs receiving at 115200',
    measure: spi(115200),
    figures: [
      whole('max310x: nothing lost'),
      { key: 'callsPerKib', unit: 'bus calls per KiB', most: 52, baseline: 'max310x: about 5200' },
      { key: 'cpuPercent', unit: '% of a core', most: 15 },
      { key: 'cpuMicrosPerByte', unit: 'µs of processor per byte' },
    ],
  },
  {
    work: 'The same with even parity',
    measure: spi(115200, { parity: 'even' }),
    figures: [whole(), { key: 'cpuPercent', unit: '% of a core' }],
  },
  {
    work: 'SPI, both at 460800',
    measure: spi(460800),
    figures: [whole(HALF_LOST), { key: 'cpuPercent', unit: '% of a core' }],
  },
  {
    work: 'SPI, both at 921600',
    measure: spi(921600),
    figures: [{ ...whole(HALF_LOST), most: 0.1 }, flagged, { key: 'residentMb', unit: 'MB resident', most: 80 }],
  },
  {
    work: 'The same with RTS/CTS',
    measure: spi(921600, { flow: 'rtscts' }),
    figures: [whole(), { key: 'cpuPercent', unit: '% of a core' }],
  },
  { work: 'I2C, both at 115200', board: ['--bus', 'i2c'], measure: i2c(115200), figures: [whole(HALF_LOST)] },
  {
    work: 'Sending 12,000 bytes at 115200',
    measure: ['send', { baud: 115200, bytes: 12_000 }],
    figures: [{ key: 'busyPercent', unit: '% busy', least: 97, baseline: 'line: 100' }],
  },
  {
    work: 'A short line at 115200, last stop bit to message',
    measure: ['latency', { baud: 115200 }],
    figures: [
      { key: 'latencyMs', unit: 'ms', most: 2 },
      { key: 'latency90Ms', unit: 'ms for nine in ten' },
    ],
  },
  {
    work: 'An open, quiet port at 115200',
    measure: ['idle', { kind: 'spi', ports: 1, baud: 115200 }],
    figures: [{ key: 'cpuPercent', unit: '% of a core', most: 1 }],
  },
  ...[
    [19200, 95],
    [115200, 85],
  ].map(([baud, least]) => ({
    work: `Modbus, 10 registers back to back at ${baud}`,
    board: ['--wire', 'rs485'],
    measure: ['modbus', { baud }],
    figures: [{ key: 'limitPercent', unit: "% of the line's limit", least, baseline: 'line: 100' }],
  })),
  {
    work: 'Four chips, all eight UARTs at 115200',
    board: ['--chips', '4'],
    measure: spi(115200, { ports: 8 }),
    figures: [
      whole(),
      { key: 'cpuMicrosPerByte', unit: 'µs of processor per byte' },
      { key: 'residentMb', unit: 'MB resident', most: 80 },
    ],
  },
  {
    work: 'Without an IRQ line, both at 115200',
    measure: spi(115200, { irq: false }),
    figures: [whole('max310x needs the line'), { key: 'cpuPercent', unit: '% of a core' }],
  },
  {
    work: 'Without an IRQ line, a short line',
    measure: ['latency', { baud: 115200, irq: false }],
    figures: [{ key: 'latencyMs', unit: 'ms' }],
  },
  ...[9600, 115200].map((baud) => ({
    work: `Without an IRQ line, a quiet port at ${baud}`,
    measure: ['idle', { kind: 'spi', ports: 1, baud, irq: false }],
    figures: [{ key: 'cpuPercent', unit: '% of a core' }],
  })),
  {
    work: 'Full deploy to green',
    measure: ['deploy', { kind: 'spi', ports: 2, baud: 115200 }],
    figures: [{ key: 'greenMs', unit: 'ms' }],
  },
];

const RATES = [
  4800, 9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600, 1_382_400, 1_843_200, 2_764_800, 3_686_400,
  5_529_600,
];

/** Each is tried at the rates from `from` upwards, until one loses bytes. */
const SWEEPS = [
  { bus: 'SPI 10 MHz', options: { kind: 'spi' }, from: 115200, baseline: { one: 2_000_000, both: 115200 } },
  { bus: 'SPI 1 MHz', options: { kind: 'spi', speed: 1_000_000 }, from: 57600 },
  { bus: 'I2C 400 kHz', board: ['--bus', 'i2c'], options: { kind: 'i2c' }, from: 19200, baseline: { both: 9600 } },
  { bus: 'I2C 100 kHz', board: ['--bus', 'i2c', '--i2c-hz', '100000'], options: { kind: 'i2c' }, from: 9600 },
];

module.exports = { TARGETS, RATES, SWEEPS };

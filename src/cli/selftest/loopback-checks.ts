/** Checks that need nothing on the UARTs' pins, and send nothing on them. */
import { setTimeout as delay } from 'node:timers/promises';
import { compileChip } from '../../chip';
import { hertz, orThrow, rounded } from '../../common';
import { parseUart } from '../../line/settings';
import { FIFO_WORDS } from '../../chip/registers';
import type { Chip } from '../../host';
import { readFormat } from '../word-format';
import { failure } from './check';
import { pattern, TestLine } from './test-line';

const UARTS = [0, 1];
/** Slow enough for I2C at 100 kHz, and for a host that wakes late. */
const STEADY_BAUD = 19200;
/** The FIFO is not read before so few bytes have all arrived, so no bus is too slow for them at any rate. */
const SHORT = 32;
const RATES = [2400, 9600, 31250, 115200, 250000, 921600];
const FORMATS = ['5N1.5', '6O1', '7E1', '8M2', '8S1'];
/** The driver gives an interrupt 100 ms to show on the line. */
const IRQ_ROUNDS = 6;
const IRQ_ROUND_MS = 60;

const BUS_REMEDY = 'Shorten the wires of the bus, check its ground, or lower its speed.';
const CHIP_REMEDY = "Check the chip's supply and its decoupling.";

export async function checkBus(chip: Chip): Promise<string> {
  const bytes = pattern(256);
  for (const uart of UARTS) {
    await TestLine.looped(chip, { uart, baud: STEADY_BAUD }, async (line) => {
      for (let at = 0; at < bytes.length; at += SHORT) await line.echo(bytes.subarray(at, at + SHORT), BUS_REMEDY);
    });
  }
  const { kind, speed } = chip.bus;
  const measured = hertz(rounded((await chip.report()).busHz ?? 0, 2));
  const real = kind === 'spi' ? `SPI at ${hertz(speed)}` : `I2C at about ${measured}`;
  return `Every byte value went through both UARTs, over ${chip.simulated ? 'the simulated bus' : real}.`;
}

/** `warnings` are the chip's, which say why a line is not used. */
export async function checkIrq(chip: Chip, warnings: string[]): Promise<string> {
  const complaint = () => warnings.find((warning) => warning.includes('IRQ'));
  await TestLine.looped(chip, { baud: STEADY_BAUD }, async (line) => {
    for (let round = 0; round < IRQ_ROUNDS; round++) {
      await line.echo(pattern(SHORT), BUS_REMEDY);
      await delay(IRQ_ROUND_MS);
    }
  });
  if ((await chip.report()).interrupts) return 'The line signals, and is released again.';
  throw failure(complaint() ?? "The IRQ line does not signal. Check --irq-line, the wire, and the line's pull-up.");
}

export async function checkFifos(chip: Chip): Promise<string> {
  const remedy = `If it overran, the bus or the host is too slow for ${STEADY_BAUD} baud. ${BUS_REMEDY}`;
  for (const uart of UARTS) {
    await TestLine.looped(chip, { uart, baud: STEADY_BAUD }, async (line) => {
      for (const length of [1, FIFO_WORDS, 4 * FIFO_WORDS]) await line.echo(pattern(length), remedy);
    });
  }
  return `Messages of 1, ${FIFO_WORDS} and ${4 * FIFO_WORDS} bytes went through both UARTs.`;
}

export async function checkRates(chip: Chip): Promise<string> {
  const rates = RATES.filter((baud) => compileChip(chip.settings, [orThrow(parseUart({ baud }))]).ok);
  const remedy = `${CHIP_REMEDY} Below 2.35 V the PLL does not work: give --pll off.`;
  for (const baud of rates) {
    for (const uart of UARTS) await TestLine.looped(chip, { uart, baud }, (line) => line.echo(pattern(SHORT), remedy));
  }
  const missed = RATES.filter((baud) => !rates.includes(baud));
  return `${rates.join(', ')} baud.${missed.length ? ` This clock does not reach ${missed.join(', ')}.` : ''}`;
}

export async function checkFormats(chip: Chip): Promise<string> {
  for (const format of FORMATS) {
    for (const uart of UARTS) {
      await TestLine.looped(chip, { uart, baud: STEADY_BAUD, ...readFormat(format) }, (line) =>
        line.echo(pattern(SHORT, line.port.config.dataBits), CHIP_REMEDY),
      );
    }
  }
  return `${FORMATS.join(', ')}.`;
}

import { execFile } from 'node:child_process';
import { join } from 'node:path';
import type { BusSettings, ChipSettings } from '../../src/chip';
import { Max3109Error } from '../../src/common';
import { chipName, detectChip } from '../../src/host';

const COMMAND = join(__dirname, '../../src/cli/main.js');
const LONGEST_MS = 120_000;

let underWay = false;

function optionsOf({ kind, busNumber, speed }: BusSettings, chip: ChipSettings): string[] {
  const { chipSelect, address, clockHz, clockSource, pll, irqLine, gpioChip } = chip;
  const options = {
    ...(kind !== 'simulator' && { bus: kind, 'bus-number': busNumber, 'irq-line': irqLine, 'gpio-chip': gpioChip }),
    ...(kind === 'spi' && { 'chip-select': chipSelect, speed }),
    ...(kind === 'i2c' && { address }),
    'clock-hz': clockHz,
    'clock-source': clockSource,
    pll,
  };
  const words = Object.entries(options).flatMap(([name, value]) => (value === undefined ? [] : `--${name}=${value}`));
  return kind === 'simulator' ? ['--simulator', ...words] : words;
}

function run(words: string[]): Promise<{ passed: boolean; report: string }> {
  return new Promise((resolve, reject) => {
    execFile(process.execPath, [COMMAND, 'selftest', ...words], { timeout: LONGEST_MS }, (error, report) => {
      if (report) return resolve({ passed: !error, report });
      const remedy = 'Run "max3109 selftest" in a terminal to see how far it gets.';
      reject(new Max3109Error('SELFTEST', `The self-test ended without a report. ${remedy}`));
    });
  });
}

/** Runs the command in a process of its own: it times the chip's clock, which a busy flow would spoil. */
export async function selfTest(bus: BusSettings, chip: ChipSettings): ReturnType<typeof run> {
  if (underWay) throw new Max3109Error('BUSY', 'A self-test is running already. Try again in a moment.');
  underWay = true;
  try {
    if (bus.kind !== 'simulator' && (await detectChip(bus, chip)).running) {
      const remedy = 'Disable the nodes that use it, deploy, and test again.';
      throw new Max3109Error(
        'CHIP_OWNED',
        `The flows use ${chipName(bus, chip)}, and the test needs it alone. ${remedy}`,
      );
    }
    return await run(optionsOf(bus, chip));
  } finally {
    underWay = false;
  }
}

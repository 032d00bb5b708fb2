/** What a serial port of the operating system can be set to. Pure, so the editor runs it too. */
import type { LineSettings } from '../chip';
import { describe, type Problem, wordBits } from '../common';

export interface SerialLine extends LineSettings {
  latencyMs?: number;
  /** Its messages end at a break, so each break must be marked. */
  exactErrors?: boolean;
  /** `echoSuppression` was given as false: the user knows that nothing comes back. */
  noEcho?: boolean;
}

/** A USB adapter keeps bytes for up to 16 ms, and a built-in UART until its FIFO is half full. The rest is the host's. */
export const latencyOf = (line: SerialLine): number =>
  line.latencyMs ?? Math.max(16, (20_000 * wordBits(line)) / line.baud) + 8;

/** The only value that each of these can have without the chip's registers. */
export const FIXED: Partial<SerialLine> = {
  haltLevel: 96,
  resumeLevel: 48,
  setupBits: 0,
  holdBits: 0,
  multidrop: false,
  irda: 'off',
  invertTx: false,
  invertRx: false,
  floatTx: false,
  floatRts: false,
  loopback: false,
  autoSleep: false,
};

export const needsChip = (what: string, remedy: string): string =>
  `${what}, which needs the chip on SPI or I2C: a serial port (path) cannot do that. ${remedy}`;

/** The settings that no serial port can honour. One that only some can is refused when the port is opened. */
export function beyondSerial(line: SerialLine): Problem[] {
  const problems: Problem[] = [];
  const refuse = (setting: keyof SerialLine, remedy: string) => {
    const message = needsChip(`${setting} is ${describe(line[setting])}`, remedy);
    problems.push({ code: 'NEEDS_CHIP', setting, message });
  };
  for (const name of Object.keys(FIXED) as (keyof SerialLine)[]) {
    if (line[name] !== FIXED[name]) refuse(name, `Set it to ${String(FIXED[name])}.`);
  }
  if (line.flow === 'rtscts' && line.flowDirection !== 'both') refuse('flowDirection', 'Set it to both.');
  if (line.flow === 'xonxoff' && line.xon.length > 1) refuse('xon', 'Give xon and xoff one byte each.');
  return problems;
}

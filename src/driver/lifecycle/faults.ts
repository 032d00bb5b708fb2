import { errnoOf } from '../../bus/device-errors';
import type { ChipSettings } from '../../chip';
import { hertz, Max3109Error } from '../../common';

/** Held in LSRIntEn of every UART, open or not. It differs from the reset value and from what a dead bus reads. */
export const SENTINEL = 0x3e;

export const noChip = () =>
  new Max3109Error(
    'NO_CHIP',
    'No MAX3109 answers. Check its power, its wiring, the SPI/I2C pin, and the chip select or address.',
  );

export const chipReset = () =>
  new Max3109Error(
    'CHIP_RESET',
    'The chip has lost its settings or stopped answering, as after a dip in its supply. ' +
      'It is being set up again; if this repeats, check the supply and the RST pin.',
  );

/** Throws unless `value` is what we left in LSRIntEn. */
export function checkSentinel(value: number, expected: number): void {
  if (value !== expected) throw value === 0 ? chipReset() : noChip();
}

export function noClock({ clockSource, clockHz }: ChipSettings): Max3109Error {
  const remedy =
    clockSource === 'crystal'
      ? `Check the ${hertz(clockHz)} crystal between XIN and XOUT; if an oscillator drives XIN, set clockSource to "external".`
      : `Check the ${hertz(clockHz)} signal on XIN; if a crystal is fitted, set clockSource to "crystal".`;
  return new Max3109Error('NO_CLOCK', `The chip's clock does not run. ${remedy}`);
}

/** Any failure while working the chip, with its remedy. */
export function explainFault(error: unknown): Max3109Error {
  if (error instanceof Max3109Error) return error;
  const errno = errnoOf(error);
  // An I2C address that nobody acknowledges.
  if (errno === 'EREMOTEIO' || errno === 'ENXIO') return noChip();
  if (errno && /^E[A-Z]+$/.test(errno)) {
    return new Max3109Error(
      'BUS_ERROR',
      `A transfer on the bus failed (${errno}). The chip is being set up again; ` +
        'if this repeats, shorten the wires or lower the bus speed.',
    );
  }
  return new Max3109Error('INTERNAL', `The driver failed (${String(error)}). Please report this.`);
}

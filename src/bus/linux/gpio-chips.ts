import { closeSync, openSync, readdirSync } from 'node:fs';
import { describe, Max3109Error } from '../../common';
import { explainOpenFailure } from '../device-errors';
import { libc } from './libc';
import { inContainer } from './system';

export interface GpioChip {
  number: number;
  path: string;
  label?: string;
  /** Why its label could not be read. */
  error?: Max3109Error;
}

const GPIO_GET_CHIPINFO_IOCTL = 0x8044b401;
/** The controllers of the 40-pin header: Pi 5, Pi 4, and the earlier ones. */
const HEADER_LABELS = ['pinctrl-rp1', 'pinctrl-bcm2711', 'pinctrl-bcm2835'];

/** Runs `work` with the GPIO chip open. */
export function withGpioChip<T>(path: string, work: (fd: number) => T): T {
  let fd: number;
  try {
    fd = openSync(path, 'r+');
  } catch (error) {
    throw explainOpenFailure(path, error);
  }
  try {
    return work(fd);
  } finally {
    closeSync(fd);
  }
}

export function listGpioChips(): GpioChip[] {
  const numbers = readdirSync('/dev').flatMap((name) => /^gpiochip(\d+)$/.exec(name)?.[1] ?? []);
  return numbers
    .map(Number)
    .sort((a, b) => a - b)
    .map((number) => {
      const path = `/dev/gpiochip${number}`;
      const info = Buffer.alloc(68); // struct gpiochip_info: name[32], label[32], lines
      try {
        withGpioChip(path, (fd) => libc().ioctl(fd, GPIO_GET_CHIPINFO_IOCTL, info));
        return { number, path, label: info.toString('utf8', 32, 64).split('\0')[0] };
      } catch (error) {
        return { number, path, error: explainOpenFailure(path, error) };
      }
    });
}

/** By label where it can, since the header's number moves between kernels. Never guesses. */
export function chooseGpioChip(chips: GpioChip[], wanted: string | number | undefined): string {
  const labels = wanted === undefined ? HEADER_LABELS : [wanted];
  const found = chips.find((chip) => chip.number === wanted || (chip.label && labels.includes(chip.label)));
  if (found) return found.path;
  const unreadable = chips.find((chip) => chip.error);
  if (unreadable?.error && typeof wanted !== 'number') throw unreadable.error;
  const choices = chips.map((chip) => `${chip.number} (${describe(chip.label)})`).join(', ') || 'none';
  const missing =
    wanted === undefined ? 'No GPIO chip has a known Raspberry Pi label' : `There is no GPIO chip ${describe(wanted)}`;
  const pass = inContainer() ? ' This is a container: pass it the GPIO chip, as with "--device /dev/gpiochip0".' : '';
  throw new Max3109Error('NO_GPIO_CHIP', `${missing}. Set gpioChip to one of this host's: ${choices}.${pass}`);
}

import { describe, Max3109Error, orThrow } from '../common';
import { hasPath, parseBus, parseChip, parseSerialPlace } from '../host/settings';
import { type RawSettings, Reader } from '../settings';
import { Chip as Device } from '../host';
import { OpenChip } from './chip';
import { known } from './known-options';
import type { ChipOptions } from './options';
import type { Chip } from './types';
import { whenReady } from './when-ready';

let opened = 0;

function placeOf(raw: RawSettings) {
  if (hasPath(raw)) return orThrow(parseSerialPlace(raw));
  const read = new Reader(raw);
  // No default: a program that forgot its bus must not talk to the simulator.
  const kind = orThrow(read.result(read.choice('bus', ['spi', 'i2c', 'simulator'])));
  return { bus: orThrow(parseBus({ ...raw, kind })), chip: orThrow(parseChip(raw, kind)) };
}

/** Resolves when the chip works. If it does not, rejects with a Max3109Error and leaves nothing open. */
export async function openChip(options: ChipOptions): Promise<Chip> {
  const raw = known('openChip', options);
  const place = placeOf(raw);
  const { onWarning = (message: string) => process.emitWarning(message, 'Max3109Warning') } = options;
  if (typeof onWarning !== 'function') {
    throw new Max3109Error('INVALID', `onWarning is ${describe(onWarning)}. Give a function, or leave it out.`);
  }
  const device = new Device(place.bus, place.chip, `library ${++opened}`);
  const chip = new OpenChip(device, onWarning);
  await whenReady(device);
  return chip;
}

import type { PinSettings } from '../../src/chip';
import type { Chip, Pin } from '../../src/ports';
import { working } from './status';
import type { User } from './user';

/** Opens a node's GPIO, and shows its level or frequency as the status. */
export function usePin(chip: Chip, user: User, settings: PinSettings): Pin {
  const pin = chip.openPin(settings);
  const isSignal = settings.mode === 'timer' || settings.mode === 'clock';
  const refresh = user.follow(pin, () =>
    working(isSignal ? `${Number(pin.actualHz.toPrecision(6))} Hz` : `${pin.level}`),
  );
  pin.on('setting', refresh).on('change', refresh);
  pin.on('condition', ({ state, error }) => {
    // The chip's own faults are logged by its config node.
    if (state === 'fault' && error?.message !== chip.condition.error?.message) user.node.error(error?.message);
  });
  user.onClose(() => pin.close());
  return pin;
}

import type { Pin } from '../../src/host';
import { report } from './status';
import type { User } from './user';

/** Shows a GPIO's level or frequency as its node's status, and logs its faults. */
export function showPin(pin: Pin, user: User): void {
  const isSignal = pin.settings.mode === 'timer' || pin.settings.mode === 'clock';
  const refresh = user.follow(pin, () =>
    report(
      isSignal ? `${Number(pin.actualHz.toPrecision(6))} Hz` : `${pin.level}`,
      pin.safe && { kind: 'safeLevel', cause: pin.safe },
    ),
  );
  const condition = () => pin.ownFault && user.node.error(pin.ownFault.message);
  condition();
  user.on(pin, { condition, warning: (text: string) => user.node.warn(text), setting: refresh, change: refresh });
}

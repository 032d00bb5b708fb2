/** How a request is carried out. A node's form, a message and the library all take these. */
import { FORMAT } from '../../../line/settings';
import { choice, flag, integer, type Setting, time } from '../../../settings';

export const PRIORITY = {
  priority: choice(
    'Which waiting request goes first. `auto` makes writes high, polls low, and the rest normal',
    ['auto', 'high', 'normal', 'low'],
    { default: 'normal', newNode: 'auto' },
  ),
};

/** These reach the line as one object. */
export const TRANSACTION = {
  timeoutMs: time("From the request's last stop bit", { min: 1, max: 600_000, default: 1000 }),
  retries: integer('Further tries after a time-out or a wrong CRC, writes included', { max: 15, default: 0 }),
  anyUnit: flag('Takes the reply from whichever unit gives it, and names that unit in `modbus.replyUnit`'),
  ...PRIORITY,
  expiresMs: time('A request that has not begun within this time fails as `EXPIRED`, and is never sent', {
    min: 1,
    optional: true,
  }),
};

const own = <T>(setting: Setting<T>): Setting<T | undefined, T> => ({
  ...setting,
  meaning: 'For these transactions alone',
  default: undefined,
  optional: true,
  shown: "the UART's",
});

export const OWN_FORMAT = {
  baud: own(FORMAT.baud),
  parity: own(FORMAT.parity),
  stopBits: { ...own(FORMAT.stopBits), takes: '1, 2' },
};

/** For requests that go by name. */
export const BY_NAME = {
  partial: flag('A failed read makes its fields `null`, in place of failing the message'),
};

/** For requests that write. */
export const WRITING = {
  round: flag('A value between two steps is rounded to the nearer one, not refused'),
  joinWrites: flag('Neighbouring fields of one message leave in one write', { shown: "the map's" }),
};

export const REQUEST_OPTIONS = { ...BY_NAME, ...WRITING, ...TRANSACTION, ...OWN_FORMAT };

/** Parts of one chip that two of its users both want. */
import { rtsOwner } from '../common';
import type { ErrorCode } from '../common';
import type { Problem } from '../common/problem';
import type { ChipSettings, LineSettings, PinSettings, UartIndex } from './types';

export const uartOfPin = (pin: number): UartIndex => (pin < 4 ? 0 : 1);

const ROLES = {
  input: 'an input',
  'push-pull': 'a push-pull output',
  'open-drain': 'an open-drain output',
  timer: 'a timer output',
  clock: 'a clock output',
};

/** With `path` the lines are on that serial port. */
export function checkSharing(chip: ChipSettings, lines: LineSettings[], pins: PinSettings[], path?: string): Problem[] {
  const problems: Problem[] = [];
  const refuse = (setting: string, code: ErrorCode, message: string) => problems.push({ code, setting, message });

  lines.forEach((line, index) => {
    const name = path ?? `UART${line.uart}`;
    if (lines.findIndex((other) => other.uart === line.uart) < index) {
      const other = path ? 'another port' : `UART${1 - line.uart}`;
      refuse(
        path ? 'path' : 'uart',
        'UART_TAKEN',
        `${name} has two sets of settings. Share one, or move one to ${other}.`,
      );
    }
    const rival = rtsOwner(line) ?? (line.floatRts ? 'floatRts' : undefined);
    if (chip.clockOnRts && rival) {
      refuse(
        line.rs485 ? 'rs485' : line.floatRts ? 'floatRts' : 'flow',
        'CONFLICT',
        `${rival} on ${name} cannot go with the chip's clockOnRts, which takes both RTS pins. Turn one off.`,
      );
    }
    const output = pins.find(({ pin, mode }) => mode !== 'input' && uartOfPin(pin) === line.uart);
    if (line.stationFromPins && output) {
      refuse(
        'stationFromPins',
        'CONFLICT',
        `stationFromPins reads ${name}'s address from pins ${4 * line.uart} to ${4 * line.uart + 3}, so pin ${output.pin} ` +
          `cannot be ${ROLES[output.mode]}. Move the output, or turn stationFromPins off.`,
      );
    }
  });

  pins.forEach(({ pin, mode }, index) => {
    const first = pins.slice(0, index).find((other) => other.pin === pin);
    if (!first) return;
    refuse(
      'pin',
      'PIN_TAKEN',
      `pin ${pin} has two owners: ${ROLES[first.mode]} and ${ROLES[mode]}. Give each its own pin.`,
    );
  });
  return problems;
}

import type { BusSettings, ChipSettings } from '../../chip';
import { type Checked, orThrow } from '../../common';
import { parseUart, type UartSettings } from '../../line/settings';
import { beyondSerial } from '../../serial/settings';
import { custom, type RawSettings, Reader, readSettings, time, variableIn } from '../../settings';
import { parseBus, parseChip } from './chip';

export const SERIAL_PORT = {
  path: custom<string, string>(
    'A [serial port of the host](serial-ports.md), in place of `chip` and `uart`. Empty, or a variable that is not set, means the chip',
    readPath,
    { default: '' },
  ),
  latencyMs: time('With `path`: [how late the port may hand over a byte](serial-ports.md#timing)', {
    min: 1,
    max: 10_000,
    optional: true,
    shown: 'by rate',
  }),
};

function readPath(read: Reader): string {
  if (!hasPath(read.raw)) return '';
  const path = read.text('path');
  if (read.sound('path') && !/^(\/[^\0\n]+|COM\d+|\\\\\.\\\w+)$/i.test(path)) {
    read.reject(
      'path',
      'INVALID',
      'which names no serial port. Give one as in /dev/ttyUSB0 or COM3, or leave it empty.',
    );
  }
  return path;
}

/** Whether these properties name a serial port. A variable that is not set leaves the UART on its chip. */
export const hasPath = (raw: RawSettings): boolean => new Reader(raw).has('path') && !variableIn(raw.path);

/** A serial port takes the place of a bus with its chip, so it has a service and a record of its own. */
export function parseSerialPlace(raw: RawSettings): Checked<{ bus: BusSettings; chip: ChipSettings }> {
  const read = new Reader(raw);
  const path = readPath(read);
  return read.result({ bus: { ...orThrow(parseBus({})), kind: 'serial', path }, chip: orThrow(parseChip({})) });
}

/** As `parseUart`, for a serial port: it refuses what needs the chip. */
export function parseSerialUart(raw: RawSettings): Checked<UartSettings> {
  const uart = parseUart({ ...raw, uart: 0 });
  if (!uart.ok) return uart;
  const read = new Reader(raw);
  const own = readSettings(read, { latencyMs: SERIAL_PORT.latencyMs });
  const line = { ...uart.value, ...own, noEcho: read.has('echoSuppression') && !uart.value.echoSuppression };
  for (const { setting, code, message } of beyondSerial(line)) read.refuse(setting, code, message);
  for (const { setting, code, message } of uart.warnings) read.warn(setting, code, message);
  return read.result(line);
}

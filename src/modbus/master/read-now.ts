/** One look at a device, for a person who waits for it: every field gets a value or a reason, and soon. */
import type { FieldValue, ModbusMap, ModbusRequest, Reading } from '../types';
import type { RtuLine } from './job';
import { ModbusMaster } from './master';

/** Time-outs in a row after which the rest is not asked for. */
const MAX_SILENT = 3;

const NOT_POLLED: Reading = { error: 'It is never read, since Polled (read) is off.', code: 'IGNORED' };

/** Only reads. The readings are in the order of the map's fields. Rejects if nothing can be asked at all. */
export async function readNow(
  line: RtuLine,
  unitid: ModbusRequest['unitid'],
  map: ModbusMap,
  signal: AbortSignal,
): Promise<Reading[]> {
  // A device that has answered may be silent on addresses that it lacks.
  const patience = { timeouts: MAX_SILENT, first: 0 };
  const { payload, modbus } = await new ModbusMaster(line).request(
    { unitid, map, partial: true },
    { signal, patience },
  );
  const failures = new Map(
    modbus.errors?.flatMap(({ fields, message, code }) =>
      fields.map((name) => [name, { error: message, code }] as const),
    ),
  );
  const values = new Map<string, FieldValue>(Object.entries(payload));
  return map.fields.map(({ name, scaleBy }) => {
    if (!values.has(String(name).trim())) return NOT_POLLED;
    const value = values.get(String(name).trim()) ?? null;
    const failure = failures.get(String(name).trim()) ?? (value === null ? failures.get(scaleBy ?? '') : undefined);
    return failure ?? { value: typeof value === 'number' && !Number.isFinite(value) ? String(value) : value };
  });
}

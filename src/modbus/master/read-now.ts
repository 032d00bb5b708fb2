/** One look at a device, for a person who waits for it: every field gets a value or a reason, and soon. */
import { Max3109Error } from '../../common';
import type { RtuLine } from '../../host/handles/types';
import type { FieldValue, ModbusMap, ModbusRequest, Reading } from '../types';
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
  let silent = 0;
  let answered = false;
  const transact: RtuLine['transact'] = async (unit, pdu, options) => {
    // A device that has answered may be silent on addresses that it lacks.
    if (!answered && silent >= MAX_SILENT)
      throw new Max3109Error('TIMEOUT', `Unit ${unit} has not answered, so this was not asked.`);
    try {
      const reply = await line.transact(unit, pdu, options);
      answered = true;
      return reply;
    } catch (error) {
      if (error instanceof Max3109Error && error.code === 'TIMEOUT') silent++;
      throw error;
    }
  };
  const { payload, modbus } = await new ModbusMaster({ transact }).request({ unitid, map, partial: true }, { signal });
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

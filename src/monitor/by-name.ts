/** Values as a map names them, for people to read. */
import type { Message } from '../modbus/framing';
import { Interpreter } from '../modbus/listener/interpreter';
import type { RegisterMap } from '../modbus/map';
import { functionOf } from '../modbus/pdu';
import type { FieldValue } from '../modbus/types';

const MOST_NAMES = 16;

/** Text from the wire has no control characters here, so that it cannot break a row of a saved log. */
export function valueText(value: FieldValue, unit?: string): string {
  const text = String(value).replace(/\p{C}/gu, '\uFFFD');
  const isAmount = value !== null && value !== '' && typeof value !== 'boolean' && !Number.isNaN(Number(value));
  return unit && isAmount ? `${text} ${unit}` : text;
}

/** Reads a line's traffic by the maps that its units are known to have. */
export class ByName {
  private readonly interpreters = new WeakMap<RegisterMap, Interpreter>();

  constructor(private readonly mapsOf: (unit: number) => RegisterMap[]) {}

  /** The values in a write, or in the reply to a read. Undefined if no map has a field there. */
  describe({ unit, pdu: request }: Message, reply?: Message): string | undefined {
    const isRead = functionOf(request)?.maxRead !== undefined;
    if (isRead !== (reply !== undefined)) return undefined;
    for (const map of this.mapsOf(unit)) {
      const interpreter = this.interpreters.get(map) ?? new Interpreter(map);
      this.interpreters.set(map, interpreter);
      const { payload, units = {} } = interpreter.read({ unit, request, reply: reply?.pdu, outcome: 'answered' });
      if (payload === null || Buffer.isBuffer(payload)) continue;
      const values = Object.entries(payload as Record<string, FieldValue>);
      if (values.length === 0) continue;
      const texts = values.slice(0, MOST_NAMES).map(([name, value]) => `${name} ${valueText(value, units[name])}`);
      return texts.join(', ') + (values.length > MOST_NAMES ? ' …' : '');
    }
    return undefined;
  }
}

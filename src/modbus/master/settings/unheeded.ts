/** What a message says that its Modbus node does not do. Above all, an attempt to write that only reads. */
import { describe } from '../../../common';
import { type RawSettings, Reader } from '../../../settings';
import { misnamedKeys } from '../../../settings/misnamed';
import { checkField } from '../../map/fields';
import { RegisterMap } from '../../map/map';
import { fromJson, isRecord } from '../../map/value';
import { isPlainRead, readFunctionCode } from './job';
import { FORM_KEYS } from './request-keys';

const WRITE_ALIASES = { write: ['writes', 'set'] };
/** Above this the oldest is forgotten. Each node that reads a map has one. */
const MOST_SHAPES = 2000;

/** The flow may have edited the values of an output. `edited` has those that are known to be so. */
export interface Output {
  edited: RawSettings;
}

const shapeOf = (values: RawSettings) => Object.keys(values).join('\n');

/** Tells a Modbus node's output from a request, although both are objects and a field may be named like a setting. */
export class Outputs {
  /** A copy of the last output of each shape. */
  private readonly last = new Map<string, { values: RawSettings; raw: Buffer }>();

  add({ payload, modbus }: { payload: unknown; modbus: { raw: Buffer } }): void {
    if (!isRecord(payload)) return;
    const shape = shapeOf(payload);
    this.last.delete(shape);
    this.last.set(shape, { values: { ...payload }, raw: Buffer.from(modbus.raw) });
    if (this.last.size > MOST_SHAPES) this.last.delete(this.last.keys().next().value ?? '');
  }

  find({ payload, modbus }: RawSettings): Output | undefined {
    const values = fromJson(payload);
    const last = isRecord(values) && this.last.get(shapeOf(values));
    if (!last || !isRecord(modbus)) return undefined;
    // Other bytes are those of an earlier output, whose values are no longer known.
    const isLast = Buffer.isBuffer(modbus.raw) && last.raw.equals(modbus.raw);
    const edited = Object.entries(values).filter(([key, value]) => isLast && !Object.is(value, last.values[key]));
    return { edited: Object.fromEntries(edited) };
  }
}

/** Whether a request's map, or its own list of fields, has a writable field of this name. */
export function isWritable({ map, fields }: RawSettings, name: string): boolean {
  if (map instanceof RegisterMap) return !!map.field(name)?.writable;
  const list = fromJson(fields);
  return (
    Array.isArray(list) && list.some((item) => isRecord(item) && item.name === name && checkField(item).field?.writable)
  );
}

/** The writable field that one of these names stands for, in whatever case it is written. */
function fieldMeant(request: RawSettings, names: string[]): string | undefined {
  if (!names.length) return undefined;
  const list = request.map instanceof RegisterMap ? request.map.fields : fromJson(request.fields);
  const given = new Set(names.map((name) => name.toLowerCase()));
  return (Array.isArray(list) ? list : [])
    .map((item: unknown) => (isRecord(item) ? String(item.name) : ''))
    .find((name) => given.has(name.toLowerCase()) && isWritable(request, name));
}

/** The texts hold no value, so that each is said once. */
function attemptToWrite(msg: RawSettings, request: RawSettings): string | undefined {
  const payload = fromJson(msg.payload);
  const shape = (name = 'name') => `{"write": {${describe(name)}: value}}`;
  const byName = (what: string, name?: string) =>
    `${what}, but the node only read. To write, send the payload ${shape(name)}.`;
  if (isRecord(msg.write)) return byName('The message has msg.write', Object.keys(msg.write)[0]);
  if (!isRecord(payload)) {
    const topic = typeof msg.topic === 'string' && !isRecord(msg.modbus) && fieldMeant(request, [msg.topic]);
    return topic ? byName(`msg.topic is the writable field ${describe(topic)}`, topic) : undefined;
  }
  const others = Object.keys(payload).filter((key) => !FORM_KEYS.some((own) => own === key));
  const field = fieldMeant(request, others);
  if (field !== undefined) return byName(`The payload has the writable field ${describe(field)}`, field);
  for (const { key } of misnamedKeys(payload, ['write'], WRITE_ALIASES)) {
    const values = payload[key];
    if (isRecord(values)) return byName(`The payload has ${describe(key)}`, Object.keys(values)[0]);
  }
  if (payload.value === undefined || payload.fc !== undefined || payload.address === undefined) return undefined;
  return 'The payload has a value, but the node only read. To write, give a function code, as in {fc: 6, address, value}.';
}

/** Warnings for a message from which `request` was made. `output`: its payload is a Modbus node's result. */
export function unheeded(msg: RawSettings, request: RawSettings, output?: Output): string[] {
  const reader = new Reader(request);
  const reads = !reader.has('write') && request.data === undefined && isPlainRead(readFunctionCode(reader));
  const warnings = [reads ? attemptToWrite(output ? { payload: output.edited } : msg, request) : undefined];
  for (const key of ['unitid', 'unitId']) {
    const own = new Reader(msg);
    const unitOf = (from: Reader, name: string) => from.number(name, { min: 0, max: 255, fallback: 1 });
    if (own.has(key) && (unitOf(own, key) !== unitOf(reader, 'unitid') || !own.sound(key))) {
      warnings.push(`msg.${key} has no effect. To choose the unit, put it in the payload, as in {"unitid": 7}.`);
    }
  }
  const wantsHigh = msg.priority === 'high' && request.priority !== 'high' && (reads || request.priority !== 'auto');
  if (wantsHigh) warnings.push('msg.priority has no effect. Put it in the payload, as in {"priority": "high"}.');
  if (typeof msg.expiresMs === 'number' && msg.expiresMs !== Number(request.expiresMs))
    warnings.push('msg.expiresMs has no effect. Put it in the payload, as in {"expiresMs": 500}.');
  return warnings.filter((warning) => warning !== undefined);
}

import { OFF, parserOf, type RawSettings, Reader, readSetting, time } from '../../../settings';
import type { Checked } from '../../../common';
import { hasFields } from '../../map/fields';
import { isOwnCode, isPlainRead, NOTHING_TO_READ, readFunctionCode, readRequest, takesValue } from './job';
import type { RegisterMap } from '../../map/map';
import type { ModbusRequest } from '../../types';
import { PRIORITY } from './options';
import { FORM_KEYS, PLAIN_KEYS, strangersIn } from './request-keys';
import { isWritable } from './unheeded';
import { fromJson, isRecord } from '../../map/value';

export const POLL = {
  pollMs: time('Repeats a read', OFF),
};

export interface ModbusNodeSettings {
  /** The form's request, as typed. */
  request: ModbusRequest;
  /** 0 is off. */
  pollMs: number;
}

type Key = keyof ModbusRequest;
type Loose = Partial<Record<Key, unknown>>;

function pick(raw: RawSettings, keys: readonly Key[]): Loose {
  const reader = new Reader(raw);
  return Object.fromEntries(keys.filter((key) => reader.has(key)).map((key) => [key, raw[key]]));
}

const fcOf = (request: Loose) => readFunctionCode(new Reader(request));

/** A map stands in for the form's function code, address and fields, and brings its own largest gap and `joinWrites`. */
function withMap(request: Loose, map: RegisterMap): Loose {
  for (const key of [...PLAIN_KEYS, 'fc', 'fields'] as const) delete request[key];
  if (Number(request.maxGap) === 0) delete request.maxGap;
  if (request.joinWrites === false) delete request.joinWrites;
  return { ...request, map };
}

/** The properties of a `max3109-modbus` node, and the map that it names. */
export function parseModbusNode(raw: RawSettings, map?: RegisterMap): Checked<ModbusNodeSettings> {
  const request = map ? withMap(pick(raw, FORM_KEYS), map) : pick(raw, FORM_KEYS);
  const fc = fcOf(request);
  // A form keeps what was typed into inputs that it no longer shows.
  if (isPlainRead(fc) && hasFields(request.fields)) for (const key of PLAIN_KEYS) delete request[key];
  else delete request.fields;
  if (fc === 5 || fc === 6) delete request.quantity;

  const reader = new Reader({ ...request, pollMs: raw.pollMs });
  const complete = readRequest(reader, request);
  const work = takesValue(fc) ? undefined : complete()?.work;
  const pollMs = readSetting(reader, POLL, 'pollMs');
  if (pollMs > 0 && takesValue(fc)) {
    reader.reject('pollMs', 'INVALID', `but function code ${fc} needs a message with the value to write. Set it to 0.`);
  }
  if (pollMs > 0 && work && 'fields' in work && work.fields.length === 0)
    reader.refuse('pollMs', 'INVALID', NOTHING_TO_READ);
  return reader.result({ request: request as ModbusRequest, pollMs });
}

/** What a message asks of a node: its payload over the form. The master checks the result. `isOutput`: the payload is a Modbus node's result, so its keys are names of fields. */
export function requestFor(
  { request: form }: ModbusNodeSettings,
  payload: unknown,
  isOutput = false,
): ModbusRequest | string {
  const formFc = fcOf(form);
  // Text that is meant for a device must not be able to pick its own address.
  const writesText = takesValue(formFc) && /^\s*string\s*$/i.test(String(form.dataType));
  const parsed = writesText ? payload : fromJson(payload);
  // Broken JSON goes on as it is, to be refused: the form's request is not what it meant.
  if (!writesText && typeof parsed === 'string' && /^\s*\{/.test(parsed)) return parsed;

  const given = isRecord(parsed) ? pick({ ...parsed, unitid: parsed.unitid ?? parsed.unitId }, FORM_KEYS) : {};
  if (isRecord(parsed) && parsed.value !== undefined) given.value = parsed.value;
  // Without a map, a flow's own write: true is no request of ours.
  if (isRecord(parsed) && (form.map ? parsed.write !== undefined : isRecord(parsed.write)))
    given.write = parsed.write ?? {};
  // Outside a request, a priority that is none of ours is the flow's own, as in an alarm that starts a read.
  if (Object.keys(given).join() === 'priority' && !parserOf(PRIORITY)(given).ok) delete given.priority;
  // The master refuses these, or warns of them.
  const strangers = (
    isRecord(parsed) && !isOutput ? strangersIn({ ...parsed, unitid: given.unitid, unitId: undefined }) : []
  ).filter(({ key }) => !isWritable({ ...form }, key));
  const base: Loose = { ...form, ...(strangers.length > 0 && { strangers }) };
  if (Object.keys(given).length === 0)
    return (takesValue(formFc) ? { ...base, value: payload } : base) as ModbusRequest;

  if (isRecord(parsed) && isOwnCode({ ...given, data: parsed.data })) {
    for (const key of [...PLAIN_KEYS, 'fields', 'map'] as const) delete base[key];
    return { ...base, ...given, data: parsed.data } as ModbusRequest;
  }
  const fc = fcOf({ ...base, ...given });
  const byAddress = 'address' in given || 'quantity' in given;
  if (byAddress || (!isPlainRead(fc) && !('write' in given))) delete base.fields;
  if (byAddress || fc === 43 || hasFields(given.fields)) delete base.map;
  if (hasFields(given.fields)) for (const key of PLAIN_KEYS) delete base[key];
  // The form's quantity says nothing about another kind of write.
  if (takesValue(fc) && fc !== formFc) delete base.quantity;
  return { ...base, ...given } as ModbusRequest;
}

/** `{describe: true}` asks a node for its map's fields. */
export function asksForFields(payload: unknown): boolean {
  const parsed = fromJson(payload);
  return isRecord(parsed) && parsed.describe === true;
}

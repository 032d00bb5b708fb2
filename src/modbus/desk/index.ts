/** The simulator's wiring `maps`: each unit that is asked for with a map exists on the cable. */
import { describe, Max3109Error, orThrow } from '../../common';
import type { Port } from '../../host';
import { Reader } from '../../settings';
import type { RegisterMap } from '../map';
import { fromJson, isRecord } from '../map/value';
import type { DeskRequest, Steering } from './protocol';

/** For each port, the map that each unit was last given. A new service starts with no units. */
const provided = new WeakMap<Port, Map<number, RegisterMap>>();

const ask = (port: Port, request: DeskRequest) =>
  port.simulate('plug', port.config.uart, require.resolve('./service'), request);

function unitsOn(port: Port): Map<number, RegisterMap> {
  const known = provided.get(port);
  if (known) return known;
  const units = new Map<number, RegisterMap>();
  provided.set(port, units);
  port.on('condition', () => units.clear());
  return units;
}

/** Call it before each request. On any other wiring it does nothing. */
export function provideUnit(port: Port, unit: number, map: RegisterMap): void {
  if (port.wiring !== 'maps' || !Number.isInteger(unit) || unit < 1 || unit > 255) return;
  const units = unitsOn(port);
  if (units.get(unit) === map) return;
  units.set(unit, map);
  // The request that follows fails for the same reason, and reports it.
  ask(port, { unit, fields: map.fields }).catch(() => units.delete(unit));
}

const KEYS = ['offline', 'set', 'reset'];

function readSteering(given: unknown): Steering {
  const raw = fromJson(given);
  const keys = isRecord(raw) ? Object.keys(raw) : [];
  const stranger = keys.find((key) => !KEYS.includes(key));
  if (!isRecord(raw) || keys.length === 0 || stranger) {
    const what = stranger ? `has the key ${describe(stranger)}` : `is ${describe(given)}`;
    throw new Max3109Error(
      'INVALID',
      `simulate ${what}. Give {offline: true}, {set: {field: value}} or {reset: true}.`,
    );
  }
  const reader = new Reader(raw);
  const [offline, reset] = ['offline', 'reset'].map((key) => (key in raw ? reader.boolean(key, false) : undefined));
  const { set } = raw;
  if (set !== undefined && !isRecord(set))
    reader.reject('set', 'INVALID', 'which names no field. Give {field: value}.');
  return orThrow(reader.result({ offline, reset, set: isRecord(set) ? { ...set } : undefined }));
}

/** Carries out `msg.simulate`. */
export async function steerUnit(port: Port, unit: number, map: RegisterMap, given: unknown): Promise<void> {
  if (port.wiring !== 'maps') {
    throw new Max3109Error(
      'INVALID',
      `simulate is set, but ${port.name} has no simulated units, so nothing was done. Set the bus node to the simulator with the wiring "maps", or leave simulate out.`,
    );
  }
  const steer = readSteering(given);
  provideUnit(port, unit, map);
  await ask(port, { unit, steer });
}

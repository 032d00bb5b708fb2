import type { Field } from '../map';
import type { FieldValue } from '../types';

export type Values = Record<string, FieldValue>;

interface Reading {
  value: FieldValue;
  /** Undefined until it has been reported. */
  reported?: FieldValue;
  /** The number of the read that gave it. */
  serial: number;
  /** Polls in a row that have not brought it. */
  misses: number;
}

function hasChanged({ value, reported }: Reading, deadband: number): boolean {
  if (Object.is(value, reported)) return false;
  if (typeof value !== 'number' || typeof reported !== 'number') return true;
  // 20.3 - 20.2 is a little over 0.1 in binary.
  const noise = deadband && 4 * Number.EPSILON * Math.max(Math.abs(value), Math.abs(reported));
  const change = Math.abs(value - reported);
  return !Number.isFinite(change) || change > deadband + noise;
}

/** One unit's latest values, and which of them are news. */
export class Readings {
  private readonly readings: Map<Field, Reading>;

  constructor(readonly fields: readonly Field[]) {
    this.readings = new Map(fields.map((field) => [field, { value: null, serial: 0, misses: 0 }]));
  }

  get values(): Values {
    return Object.fromEntries(this.fields.map((field) => [field.name, this.of(field).value]));
  }

  /** A poll that a write has overtaken may end after the read-back, and must not bring the old value back. */
  set(field: Field, value: FieldValue, serial: number): void {
    const reading = this.of(field);
    if (serial >= reading.serial) Object.assign(reading, { value, serial, misses: 0 });
  }

  /** Gives the number of polls in a row that have not brought this field. */
  missed(field: Field): number {
    return ++this.of(field).misses;
  }

  /** Its last poll has failed, and it has no earlier value. */
  isMissing(field: Field): boolean {
    const { value, misses } = this.of(field);
    return value === null && misses > 0;
  }

  mostMisses(fields: readonly Field[]): number {
    return fields.reduce((most, field) => Math.max(most, this.of(field).misses), 0);
  }

  /** The unit is offline, so what it has missed says nothing of any one field. */
  reset(): void {
    for (const reading of this.readings.values()) Object.assign(reading, { value: null, misses: 0 });
  }

  forget(fields: readonly Field[]): void {
    for (const field of fields) this.of(field).value = null;
  }

  /** Those that have moved by more than their deadband since they were reported, or with `exact` at all. */
  changed(fields: readonly Field[], exact = false): Field[] {
    return fields.filter((field) => hasChanged(this.of(field), exact ? 0 : (field.deadband ?? 0)));
  }

  /** Their values, from which changes count from now on. */
  report(fields: readonly Field[]): Values {
    return Object.fromEntries(fields.map((field) => [field.name, (this.of(field).reported = this.of(field).value)]));
  }

  private of(field: Field): Reading {
    return this.readings.get(field) as Reading;
  }
}

import { describe, type ErrorCode, listed } from '../../common';
import { type Field, unitsOf } from '../map';
import { ModbusError, newPollId, type ModbusOptions } from '../master';
import type { DeviceValues, ModbusResult, ReadFailure } from '../types';
import { Readings, type Values } from './readings';
import type { Poll, Schedule } from './schedule';
import type { DeviceSettings, NamedUnit } from './settings';

/** `failed` are those after which a value came again before it was given up. */
export type Polls = Record<'done' | 'skipped' | 'failed', number>;

/** What a unit needs of the devices that it is one of. */
export interface UnitHost {
  settings: DeviceSettings;
  schedule: Schedule;
  /** Ends the polls. */
  signal: AbortSignal;
  read(unit: number, fields: readonly Field[], options: ModbusOptions): Promise<ModbusResult<Values>>;
  /** The port is being opened, so nothing can be learnt of a unit. */
  isStarting(): boolean;
  values(unit: Unit, values: DeviceValues): void;
  online(unit: Unit): void;
  polled(polls: Partial<Polls>): void;
  /** Since a poll of any of its units was last answered. */
  idleMs(): number;
  warn(message: string): void;
}

/** The units' first polls are spread over this time at most. An offline unit is first tried within it. */
const SOON_MS = 5000;
/** The longest rest of an offline unit. With a time-out and a wait for the line, it is back within 30 s. */
const MAX_REST_MS = 20_000;
/** A poll that has taken this much longer than its tries can is being kept off the line. */
const STARVED_MS = 2000;
/** Its fields' values are no longer known after this. */
const STALE_MS = 30_000;
/** These failures say nothing of the unit. */
const UNSENT: ErrorCode[] = ['ABORTED', 'BUSY', 'CLOSED', 'FLUSHED', 'RECLOCKED'];

/** Exceptions 10 and 11 come from a gateway, whose device has not answered. */
const isRefusal = ({ exception }: ReadFailure) => exception !== undefined && exception !== 10 && exception !== 11;

type Outcome = 'answered' | 'failed' | 'unsent';

/** Polls one unit, and reports what has changed. */
export class Unit {
  readonly name: string;
  readonly id: number;
  /** When its values were last read or lost, in ms since 1970. Undefined before that. */
  timestamp?: number;
  /** Fields that are null because it refuses them, or ignores them while it answers others. */
  readonly unread = new Set<Field>();
  private readonly readings: Readings;
  private readonly named = new Set<Field>();
  private readonly pollId = newPollId();
  private readonly patience = { timeouts: 1, first: 0 };
  /** The next beat of each period. */
  private beats: number[] = [];
  /** Periods whose beat has come, and those that are being polled. */
  private readonly due = new Set<number>();
  private readonly busy = new Set<number>();
  /** For each period, when the poll was asked for that has not been on the line yet. */
  private readonly askedAt = new Map<number, number>();
  /** All fields are to be read in one poll, so that the first message is whole. */
  private fresh = true;
  private skipped = 0;
  private failures = 0;
  private serial = 0;
  private probes = 0;
  private probing = false;
  /** The shortest field that it has given. */
  private proven?: Field;
  private readonly timers: Partial<Record<'beat' | 'heartbeat' | 'probe' | 'again', NodeJS.Timeout>> = {};

  /** `online` is undefined until the unit has answered, or has failed often enough. */
  constructor(
    private readonly host: UnitHost,
    { name, id }: NamedUnit,
    public online?: boolean,
  ) {
    [this.name, this.id] = [name, id];
    this.readings = new Readings(host.schedule.map.polled);
  }

  get values(): Values {
    return this.readings.values;
  }

  /** `share` is how far through the list of units this one is. */
  start(share: number, now: number): void {
    const { schedule } = this.host;
    const phases = schedule.phases(share);
    const firstAt = now + Math.min(phases[0], share * SOON_MS);
    this.beats = phases.map((phase) => now + phase);
    this.after('beat', firstAt - now, () => {
      if (this.online === false) this.goOffline();
      this.beat();
    });
  }

  stop(): void {
    for (const timer of Object.values(this.timers)) clearTimeout(timer);
  }

  /** Reads fields that have just been written. */
  async readBack(written: Field[]): Promise<void> {
    const fields = written.filter(({ read }) => read);
    if (fields.length === 0) return;
    const outcome = await this.read(fields, { priority: 'high', readsBack: true }, 'readBack');
    if (outcome !== 'answered') this.pollSoon(fields);
  }

  /** Without waiting for their beat. */
  pollSoon(fields: readonly Field[]): void {
    for (const field of fields) if (field.read) this.due.add(this.host.schedule.periodOf(field));
    this.pollDue();
  }

  goOffline(why?: string): void {
    const wasOffline = this.online === false;
    this.online = false;
    this.fresh = true;
    this.timestamp = Date.now();
    this.unread.clear();
    this.askedAt.clear();
    this.readings.reset();
    if (why) this.host.warn(`${this.label} is offline. ${why}`);
    if (!wasOffline) this.host.online(this);
    this.report(this.readings.changed(this.readings.fields));
    this.probeSoon();
  }

  private get label(): string {
    return this.name === String(this.id) ? `Unit ${this.id}` : `Unit ${this.id}, ${describe(this.name)},`;
  }

  private after(timer: keyof Unit['timers'], ms: number, run: () => void): void {
    clearTimeout(this.timers[timer]);
    if (!this.host.signal.aborted) this.timers[timer] = setTimeout(run, Math.max(0, Math.ceil(ms)));
  }

  /** A beat that finds its poll under way waits for that. Only one more is a skipped poll. */
  private beat(): void {
    // A timer may fire a little early.
    const now = performance.now() + 1;
    const counts = this.online && !this.fresh && !this.host.isStarting();
    this.host.schedule.periods.forEach((period, i) => {
      if (this.beats[i] > now) return;
      const passed = Math.floor((now - this.beats[i]) / period) + 1;
      this.beats[i] += passed * period;
      // After a stall of this process, the reply may only be waiting to be taken.
      const overdueMs = passed === 1 && this.online ? this.overdueMs(period, now) : 0;
      if (counts || overdueMs > STARVED_MS) this.skipped += passed - Number(!this.due.has(period));
      if (overdueMs > STARVED_MS) this.starved(period, overdueMs);
      this.due.add(period);
    });
    this.after('beat', Math.min(...this.beats) - now + 1, () => this.beat());
    this.pollDue();
  }

  private overdueMs(period: number, now: number): number {
    const { timeoutMs, retries } = this.host.settings;
    return now - (this.askedAt.get(period) ?? now) - timeoutMs * (retries + 1);
  }

  /** Urgent requests or a long turn can keep a poll from ever ending, so its end cannot be waited for. */
  private starved(period: number, overdueMs: number): void {
    this.host.polled({ skipped: this.skipped });
    this.skipped = 0;
    // On a line that is only overloaded, the values are slow and still come.
    if (Math.min(overdueMs, this.host.idleMs()) < STALE_MS) return;
    const fields = this.readings.fields.filter((field) => this.host.schedule.periodOf(field) === period);
    this.lose(fields, 'The line has had no time to read it. Look for a node that holds the line or floods it.');
    const lost = this.readings.changed(fields);
    if (lost.length > 0) this.timestamp = Date.now();
    this.report(lost);
  }

  private pollDue(): void {
    const { schedule, signal } = this.host;
    const { periods, map } = schedule;
    if (this.online === false || signal.aborted || this.host.isStarting()) return;
    const due = periods.filter((period) => this.due.has(period) && !this.busy.has(period));
    if (this.fresh ? this.busy.size > 0 || (this.serial > 0 && due.length === 0) : due.length === 0) return;
    const whole = { periodMs: Math.min(SOON_MS, periods.at(-1) ?? 0), fields: [...map.polled], periods };
    const polls = this.fresh ? [whole] : schedule.pollsFor(due);
    for (const period of this.fresh ? periods : due) this.due.delete(period);
    for (const poll of polls) void this.poll(poll);
  }

  private async poll({ periodMs, fields, periods }: Omit<Poll, 'reads'>): Promise<void> {
    for (const period of periods) {
      this.busy.add(period);
      if (!this.askedAt.has(period)) this.askedAt.set(period, performance.now());
    }
    const poll = { id: this.pollId, intervalMs: periodMs, maxRestMs: MAX_REST_MS, paced: true };
    const outcome = await this.read(fields, { priority: 'low', poll, patience: this.patience }, 'poll');
    for (const period of periods) {
      this.busy.delete(period);
      if (outcome !== 'unsent') this.askedAt.delete(period);
    }
    // Beats that have passed during its own time-out are not the line's fault.
    if (outcome !== 'failed')
      this.host.polled({ done: Number(outcome === 'answered'), skipped: this.skipped + Number(outcome === 'unsent') });
    this.skipped = 0;
    this.pollDue();
  }

  private probeSoon(): void {
    const intervalMs = Math.min(this.host.schedule.periods[0], SOON_MS);
    this.after('probe', intervalMs, () => void this.probe(intervalMs));
  }

  /** One short read, which waits in the service until the unit has had its rest or has answered anybody. */
  private async probe(intervalMs: number): Promise<void> {
    if (this.online !== false || this.probing) return;
    const { map } = this.host.schedule;
    // A device may ignore addresses that it lacks, so each read's fields get a turn until one has been given.
    const choices = map.plan().flatMap(({ fields }) => shortestOf(fields.filter(({ read }) => read)) ?? []);
    const field = this.proven ?? choices[this.probes++ % choices.length];
    const poll = { id: this.pollId, intervalMs, maxRestMs: MAX_REST_MS, paced: true, rests: true };
    this.probing = true;
    await this.read([{ ...field, scaleBy: undefined }], { priority: 'low', poll, retries: 0 }, 'probe');
    this.probing = false;
    if (this.online === false) this.probeSoon();
  }

  private async read(fields: Field[], options: ModbusOptions, kind: 'poll' | 'probe' | 'readBack'): Promise<Outcome> {
    const { host } = this;
    const [serial, isWhole] = [++this.serial, fields.length === this.readings.fields.length];
    const result = await host.read(this.id, fields, { ...options, signal: host.signal }).catch((error: Error) => error);
    if (host.signal.aborted) return 'failed';
    if (result instanceof Error) {
      if (host.isStarting() || (result instanceof ModbusError && UNSENT.includes(result.code))) return 'unsent';
      if (kind === 'poll') this.failed(fields, result.message);
      return 'failed';
    }
    const { reads = [], errors = [] } = result.modbus;
    if (reads.length === 0 && !errors.some(isRefusal)) {
      if (kind === 'poll') this.failed(fields, errors[0].message);
      return 'failed';
    }
    this.failures = 0;
    const wasOffline = this.online === false;
    if (!this.online) {
      this.online = true;
      host.online(this);
    }
    if (wasOffline) {
      this.pollSoon(this.readings.fields);
    } else if (kind !== 'probe') {
      this.fresh &&= !isWhole;
      this.take(fields, result, serial, kind === 'readBack');
    }
    return 'answered';
  }

  private failed(fields: Field[], why: string): void {
    if (this.online === false) return;
    if (++this.failures >= this.host.settings.offlineAfter) return this.goOffline(why);
    this.report(this.missed(fields, why));
  }

  /** Gives those that have now been missed too often to be known. */
  private missed(fields: Field[], why: string): Field[] {
    const lost = fields.filter((field) => this.readings.missed(field) >= this.host.settings.offlineAfter);
    this.lose(lost, why);
    // A field with a long period must not stay without its first value, and without a word, for all of it.
    const isOwed = (field: Field) => this.readings.isMissing(field) && !this.unread.has(field);
    if (fields.some((field) => isOwed(field) && this.host.schedule.periodOf(field) > SOON_MS))
      this.after('again', SOON_MS, () => this.pollSoon(this.readings.fields.filter(isOwed)));
    return this.readings.changed(lost);
  }

  private lose(fields: Field[], why: string): void {
    this.readings.forget(fields);
    const names = fields.filter((field) => !this.named.has(field)).map(({ name }) => describe(name));
    for (const field of fields) for (const set of [this.unread, this.named]) set.add(field);
    if (names.length > 0) this.host.warn(`${this.label} gives no value for ${listed(names, 'and')}. ${why}`);
  }

  private take(
    fields: Field[],
    { payload, modbus, timestamp }: ModbusResult<Values>,
    serial: number,
    exact: boolean,
  ): void {
    const failures = new Map(modbus.errors?.flatMap((error) => error.fields.map((name) => [name, error] as const)));
    const failureOf = ({ name, scaleBy = '' }: Field) => failures.get(name) ?? failures.get(scaleBy);
    const given = fields.filter((field) => !failureOf(field));
    const failed = this.readings.mostMisses(given.filter((field) => !this.unread.has(field)));
    if (failed > 0) this.host.polled({ failed });
    for (const field of given) {
      this.readings.set(field, payload[field.name], serial);
      this.unread.delete(field);
    }
    this.proven = shortestOf(given) ?? this.proven;
    for (const error of modbus.errors ?? []) {
      const own = fields.filter((field) => failureOf(field) === error);
      const why = error.message.replace(/ The read was for .*$/s, '');
      if (isRefusal(error)) this.lose(own, why);
      else this.missed(own, why);
    }
    this.timestamp = timestamp ?? Date.now();
    const known = fields.filter((field) => !failureOf(field) || this.unread.has(field));
    this.report(this.host.settings.heartbeatMs ? this.readings.changed(known, exact) : known);
  }

  private report(fields: readonly Field[]): void {
    if (fields.length === 0) return;
    const { heartbeatMs } = this.host.settings;
    const all = this.readings.fields;
    if (heartbeatMs && (fields.length === all.length || !this.timers.heartbeat))
      this.after('heartbeat', heartbeatMs, () => this.report(all));
    const [payload, timestamp = Date.now()] = [this.readings.report(fields), this.timestamp];
    this.host.values(this, { topic: this.name, payload, units: unitsOf(fields), timestamp });
  }
}

function shortestOf(fields: Field[]): Field | undefined {
  return fields.reduce<Field | undefined>((a, b) => (a && a.quantity <= b.quantity ? a : b), undefined);
}

import { EventEmitter } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { describe, listed, Max3109Error, Once, RECURRING } from '../../common';
import type { Port, Role } from '../../host';
import type { SlaveSettings } from './settings';
import {
  ALL_BITS,
  bytesOf,
  identify,
  Layout,
  placesOf,
  RegisterBank,
  type Run,
  serve,
  spanIn,
  wordsIn,
  type Write,
} from './bank';
import { decodeRequest, Exception, exceptionOf, explainException } from '../pdu';
import { decodeFields, type Field, holdsBits, type RegisterMap, unitsOf, wordsEach } from '../map';
import { masterWarning, type MasterState } from '../master-watch';
import type { SlaveWrite } from '../types';
import { Freshness } from './freshness';
import { PackedMap } from './packed-map';
import { keptFields, keysOf, runsOf, valuesIn } from './places';
import type { SlaveRole } from './protocol';

type Data = SlaveRole;
type Events = {
  write: [SlaveWrite, port: string | undefined];
  warning: [message: string];
  refusal: [message: string];
  status: [];
};

/** Messages whose values the service has yet to confirm. */
const MOST_PENDING = 65_536;

/** Different refused requests of a gateway's clients that are reported. */
const MOST_REFUSALS = 16;

const WRITES_LOST =
  "The service ended without warning, so a master's last writes may have been confirmed and yet be missing, both in the flow and in the slave's values. Have the master write its settings again.";

const layouts = new WeakMap<RegisterMap, Layout>();

/** Slaves that share a map share its layout. */
function layoutOf(map: RegisterMap): Layout {
  const layout = layouts.get(map) ?? new Layout(map.fields);
  layouts.set(map, layout);
  return layout;
}

/**
 * A unit that the service answers for. This end keeps a copy of its registers, from which a new service starts, and
 * from which it answers a gateway's route.
 */
export class ModbusSlave extends EventEmitter<Events> {
  private bank = new RegisterBank();
  private role?: Role<Data>;
  /** Whether it is to answer, which it does once the role before has `closed`. */
  private started = false;
  private closed?: Promise<void>;
  private readonly pending = new Map<number, Run[]>();
  /** Each write as it read when it arrived, until a deploy lets it out. */
  private readonly written = new WeakMap<object, SlaveWrite>();
  private readonly lacking = new Once({ most: Infinity });
  private readonly lost = new Once({ most: Infinity });
  private readonly silences = new Once(RECURRING);
  private readonly refusals = new Once({ most: MOST_REFUSALS });
  /** A gateway's client has asked it. */
  routedTo = false;
  /** Outlasts the role, so that a deploy does not hide a master that has gone. */
  private master?: MasterState;
  private masterHasWritten = false;
  private serial = 0;
  private given = false;
  private readonly freshness = new Freshness();

  constructor(
    private port: Port | undefined,
    private settings: SlaveSettings,
    private map?: RegisterMap,
  ) {
    super();
  }

  get status(): Data['status'] | undefined {
    return this.role?.status;
  }

  /** With a map, all reads fail until it has been given a value. One with only set-points may get them from its master. */
  get empty(): boolean {
    if (!this.map || this.given) return false;
    return !this.masterHasWritten || !!this.status?.starved || !this.map.fields.every(({ writable }) => writable);
  }

  /** In how long it falls silent for want of values. */
  get freshForMs(): number {
    return (this.settings.staleMs || Infinity) - this.freshness.ageMs;
  }

  /** With other settings it stops, until the next `start`. Fields that a new map leaves alone keep their values. */
  update({ port, settings, map }: { port?: Port; settings: SlaveSettings; map?: RegisterMap }): void {
    const sameMap = isDeepStrictEqual(map?.fields, this.map?.fields);
    if (port === this.port && sameMap && isDeepStrictEqual(settings, this.settings)) return;
    void this.close();
    if (!sameMap) {
      const fields = keptFields(this.map, map);
      const kept = valuesIn(this.bank, fields);
      this.freshness.keepOnly(new Set(fields.map(({ name }) => name)));
      this.bank = new RegisterBank();
      this.bank.write(kept);
      this.given &&= kept.length > 0;
      this.masterHasWritten &&= kept.length > 0;
      this.lacking.clear();
    }
    if (port?.name !== this.port?.name || settings.unitid !== this.settings.unitid) this.master = undefined;
    this.port = port;
    this.settings = settings;
    this.map = map;
  }

  hold(held: boolean): void {
    if (held) this.freshness.deployed();
  }

  /** Begins to answer, unless it does. */
  start(): void {
    this.started = true;
    // The last writes to the role before must first have reached the copy.
    const { port, bank, map } = this;
    if (!port || this.role || this.closed) return;
    const { unitid, staleMs, withinMs, identity } = this.settings;
    const settings = { unit: unitid, map: map && PackedMap.pack(map), identity, staleMs, withinMs };
    const state = () => ({
      values: bank.pack(),
      serial: this.serial,
      ageMs: this.freshness.ageMs,
      master: this.master,
    });
    const role = (this.role = port.openRole<SlaveRole>(require.resolve('./service'), settings, state));
    role.on('arrived', (event) => 'write' in event && this.copy(event, bank, map && layoutOf(map)));
    role.on('event', (event) => this.tell(event, port));
    role.on('status', (status) => {
      if (role !== this.role) return;
      const warning = status.master !== this.master && masterWarning(status.master);
      if (warning && this.silences.first(warning)) this.emit('warning', warning);
      this.master = status.master;
      this.emit('status');
    });
    let answered = false;
    role.on('condition', ({ state, error }) => {
      const writable = map?.fields.some((field) => field.writable) ?? true;
      if (answered && writable && error?.code === 'SERVICE_LOST') this.emit('warning', WRITES_LOST);
      answered = state === 'ready';
    });
  }

  /** Stops answering. Its values stay, for another `start`. */
  async close(): Promise<void> {
    const { role } = this;
    this.role = undefined;
    this.started = false;
    this.closed ??= role?.close().then(() => {
      this.closed = undefined;
      if (this.started) this.start();
    });
    await this.closed;
  }

  /** Changes all the values together, or none. Once it has resolved, no master reads the old ones. */
  async set(values: unknown): Promise<void> {
    const { pending } = this;
    const runs = runsOf(values, this.map, this.bank);
    if (pending.size >= MOST_PENDING) {
      throw new Max3109Error(
        'QUEUE_FULL',
        `${MOST_PENDING} messages are waiting for the slave. Send values less often.`,
      );
    }
    this.bank.write(runs);
    this.warnOfLost(runs);
    const wasStale = this.freshForMs <= 0;
    const fresh = this.freshness.given(keysOf(values, this.map, runs), this.settings.staleMs);
    const first = !this.given || wasStale;
    this.given = true;
    if (first) this.emit('status');
    await this.pass(runs, fresh);
  }

  /** The reply to a request that a gateway's route has brought. */
  async answer(pdu: Uint8Array): Promise<Uint8Array> {
    const { bank, map } = this;
    const { unitid, identity, staleMs } = this.settings;
    if (this.freshForMs <= 0) {
      const message = `The slave node has had no values for ${staleMs} ms (staleMs), so it does not answer. Check what feeds it.`;
      throw new Max3109Error('TIMEOUT', message);
    }
    const layout = map && layoutOf(map);
    const request = Buffer.from(pdu);
    const identified = identity && identify(request, identity, unitid);
    if (identified) return identified;
    const writes: Write[] = [];
    const { reply, lacking = [], limited } = serve(request, bank, layout, (write) => writes.push(write) > 0);
    const exception = exceptionOf(reply);
    if (exception === undefined) this.tell({ lacking });
    else if (exception <= Exception.ILLEGAL_DATA_VALUE && this.refusals.first(request.toString('hex', 0, 3)))
      this.tell({ refused: request, exception, limited });
    const [write] = writes;
    const changes = !this.routedTo || (write && !this.masterHasWritten);
    this.routedTo = true;
    this.masterHasWritten ||= writes.length > 0;
    if (changes) this.emit('status');
    if (!write) return reply;
    const fields = layout?.fieldsIn(write.taken) ?? [];
    this.emit('write', describeWrite(write, unitid, pdu[0], bank, map, fields), undefined);
    await this.pass(write.taken, false);
    return reply;
  }

  /** Gives the service what the copy has just been given. */
  private async pass(runs: Run[], fresh: boolean): Promise<void> {
    const { role, pending } = this;
    const serial = ++this.serial;
    if (!role?.opened) return;
    pending.set(serial, runs);
    // It fails only where the service does not have the slave, and the next one starts from the copy.
    await role.call({ values: RegisterBank.pack(runs), serial, ageMs: fresh ? 0 : undefined }).catch(() => undefined);
    pending.delete(serial);
  }

  private warnOfLost(runs: Run[]): void {
    if (!this.map || !runs.some((run) => run.lost)) return;
    const names = this.map.fields
      .filter((field) => placesOf(field).some((place) => this.bank.isLost(place)) && this.lost.first(field.name))
      .map(({ name }) => describe(name));
    if (names.length === 0) return;
    const message = `Null was given for ${listed(names, 'and')}, so reads of it get exception 4 until it has a value again.`;
    this.emit('warning', `${message} To serve null as a pattern, set the field's Invalid patterns (invalid).`);
  }

  /** `bank` and `layout` are those that the write was made to. A deploy may have replaced them since. */
  private copy(event: Extract<Data['event'], { write: Write }>, bank: RegisterBank, layout?: Layout): void {
    const { write, unit, fc, after } = event;
    const [map, fields] = [layout?.map, layout?.fieldsIn(write.taken) ?? []];
    bank.write(write.taken);
    this.written.set(event, describeWrite(write, unit, fc, bank, map, fields));
    // These were still on their way, so in the service they came after the master's.
    for (const [serial, runs] of this.pending) if (serial > after) bank.write(runs);
    if (bank !== this.bank) this.bank.write(valuesIn(bank, keptFields(map, this.map, fields)));
    if (this.masterHasWritten) return;
    this.masterHasWritten = true;
    this.emit('status');
  }

  private tell(event: Data['event'], port?: Port): void {
    const write = this.written.get(event);
    if (write) this.emit('write', write, port?.name);
    else if ('refused' in event) this.emit('refusal', explainRefusal(event));
    else if ('lacking' in event) {
      const names = event.lacking.filter((name) => this.lacking.first(name));
      if (!names.length) return;
      const message = `A master read 0 for what has had no value yet: ${listed(names.map(describe), 'and')}. Give every field that it reads a value.`;
      this.emit('warning', message);
    }
  }
}

function describeWrite(
  { asked: { table, address, values, mask = ALL_BITS }, taken }: Write,
  unitid: number,
  fc: number,
  bank: RegisterBank,
  map: RegisterMap | undefined,
  fields: Field[],
): SlaveWrite {
  const quantity = values.length / (fields.length > 0 ? wordsEach(fields[0]) : 1);
  const now = mask === ALL_BITS ? values : bank.read(table, taken[0]?.address ?? address, quantity);
  const modbus = { unitid, fc, table, address, quantity, raw: Buffer.from(bytesOf(table, now)) };
  if (!map) return { payload: holdsBits(table) ? now.map(Boolean) : now, modbus };
  const units = unitsOf(fields);
  return {
    payload: decodeFields(map, fields, wordsIn(bank)),
    ...(Object.keys(units).length > 0 && { units }),
    modbus,
  };
}

function explainRefusal({ refused: pdu, exception, limited }: Extract<Data['event'], { refused: Buffer }>): string {
  const request = decodeRequest(pdu);
  const refused = `A master's function code ${pdu[0]}`;
  const got = `got exception ${exception}, ${explainException(exception).name}.`;
  if (limited)
    return `${refused} at address ${spanIn(pdu)[0]} ${got} It is outside the min and max of ${describe(limited)}.`;
  if (pdu[0] === 17 || pdu[0] === 43)
    return `${refused} ${got}${exception === 1 ? ' To say who this slave is, give it an Identity (identity).' : ''}`;
  if (typeof request === 'number') return `${refused} ${got}`;
  const span = `at address ${request.address}${'quantity' in request ? `, quantity ${request.quantity},` : ''}`;
  return `${refused} ${span} ${got} To serve it, give the map a ${request.fc > 4 ? 'writable ' : ''}field there.`;
}

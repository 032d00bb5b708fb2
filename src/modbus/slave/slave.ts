import { EventEmitter } from 'node:events';
import { describe, listed, Max3109Error, Once, RECURRING } from '../../common';
import type { Port, Role } from '../../host';
import type { SlaveSettings } from './settings';
import { ALL_BITS, bytesOf, RegisterBank, type Run, type Write } from './bank';
import { decodeRequest, explainException } from '../pdu';
import { decodeFields, holdsBits, type RegisterMap, unitsOf } from '../map';
import { MASTER_SILENT } from '../master-watch';
import type { SlaveWrite } from '../types';
import { placesOf, runsOf, wordsIn } from './places';
import type { SlaveRole } from './protocol';

type Data = SlaveRole;
type Events = { write: [SlaveWrite]; warning: [message: string]; refusal: [message: string]; status: [] };

/** Messages whose values the service has yet to confirm. */
const MOST_PENDING = 65_536;

/** A unit that the service answers for. This end keeps a copy of its registers, from which a new service starts. */
export class ModbusSlave extends EventEmitter<Events> {
  private readonly bank = new RegisterBank();
  private role?: Role<Data>;
  private readonly pending = new Map<number, Run[]>();
  /** Each write as it read when it arrived, until a deploy lets it out. */
  private readonly written = new WeakMap<object, SlaveWrite>();
  private readonly lacking = new Once({ most: Infinity });
  private readonly silences = new Once(RECURRING);
  private masterHasWritten = false;
  private serial = 0;
  private givenAt = performance.now();

  constructor(
    private readonly port: Port,
    private readonly settings: SlaveSettings,
    private readonly map?: RegisterMap,
  ) {
    super();
  }

  get status(): Data['status'] | undefined {
    return this.role?.status;
  }

  /** With a map, all reads fail until it has been given a value. One with only set-points may get them from its master. */
  get empty(): boolean {
    if (!this.map || this.serial > 0) return false;
    return !this.masterHasWritten || !!this.status?.starved || !this.map.fields.every(({ writable }) => writable);
  }

  /** Begins to answer, unless it does. */
  start(): void {
    if (this.role) return;
    const { unitid, staleMs, withinMs } = this.settings;
    const settings = { unit: unitid, fields: this.map?.fields.flatMap(placesOf), staleMs, withinMs };
    const state = () => ({
      runs: this.bank.snapshot(),
      serial: this.serial,
      ageMs: performance.now() - this.givenAt,
      master: this.status?.master,
    });
    this.role = this.port.openRole<SlaveRole>(require.resolve('./service'), settings, state);
    this.role.on('arrived', (event) => 'write' in event && this.copy(event));
    this.role.on('event', (event) => this.tell(event));
    let master: Data['status']['master'];
    this.role.on('status', (status) => {
      if (status.master === 'silent' && master !== 'silent' && this.silences.first())
        this.emit('warning', MASTER_SILENT);
      master = status.master;
      this.emit('status');
    });
  }

  /** Stops answering. Its values stay, for another `start`. */
  async close(): Promise<void> {
    const { role } = this;
    this.role = undefined;
    await role?.close();
  }

  /** Changes all the values together, or none. Once it has resolved, no master reads the old ones. */
  async set(values: unknown): Promise<void> {
    const { role, pending } = this;
    const runs = runsOf(values, this.map, this.bank);
    if (pending.size >= MOST_PENDING) {
      throw new Max3109Error(
        'QUEUE_FULL',
        `${MOST_PENDING} messages are waiting for the slave. Send values less often.`,
      );
    }
    const serial = ++this.serial;
    this.bank.write(runs);
    this.givenAt = performance.now();
    if (serial === 1) this.emit('status');
    if (!role?.opened) return;
    pending.set(serial, runs);
    // It fails only where the service does not have the slave, and the next one starts from the copy.
    await role.call({ runs, serial }).catch(() => undefined);
    pending.delete(serial);
  }

  private copy(event: Extract<Data['event'], { write: Write }>): void {
    const { write, unit, fc, after } = event;
    this.bank.write(write.taken);
    this.written.set(event, this.describeWrite(write.asked, unit, fc));
    // These were still on their way, so in the service they came after the master's.
    for (const [serial, runs] of this.pending) if (serial > after) this.bank.write(runs);
    if (this.masterHasWritten) return;
    this.masterHasWritten = true;
    this.emit('status');
  }

  private describeWrite({ table, address, values, mask = ALL_BITS }: Run, unitid: number, fc: number): SlaveWrite {
    const { bank, map } = this;
    const quantity = values.length;
    const now = mask === ALL_BITS ? values : bank.read(table, address, quantity);
    const modbus = { unitid, fc, table, address, quantity, raw: Buffer.from(bytesOf(table, now)) };
    if (!map) return { payload: holdsBits(table) ? now.map(Boolean) : now, modbus };
    const fields = map
      .touching(table, address, quantity)
      .filter((field) => placesOf(field).some((place) => place.mask & mask));
    const units = unitsOf(fields);
    return {
      payload: decodeFields(map, fields, wordsIn(bank)),
      ...(Object.keys(units).length > 0 && { units }),
      modbus,
    };
  }

  private tell(event: Data['event']): void {
    const write = this.written.get(event);
    if (write) this.emit('write', write);
    else if ('refused' in event) this.emit('refusal', explainRefusal(event.refused, event.exception));
    else if ('lacking' in event) {
      const names = event.lacking.filter((name) => this.lacking.first(name));
      if (!names.length) return;
      const message = `A master read 0 for what has had no value yet: ${listed(names.map(describe), 'and')}. Give every field that it reads a value.`;
      this.emit('warning', message);
    }
  }
}

function explainRefusal(pdu: Buffer, exception: number): string {
  const request = decodeRequest(pdu);
  const refused = `A master's function code ${pdu[0]}`;
  const got = `got exception ${exception}, ${explainException(exception).name}.`;
  if (typeof request === 'number') return `${refused} ${got}`;
  const span = `at address ${request.address}${'quantity' in request ? `, quantity ${request.quantity},` : ''}`;
  return `${refused} ${span} ${got} To serve it, give the map a ${request.fc > 4 ? 'writable ' : ''}field there.`;
}

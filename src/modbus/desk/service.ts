import { isDeepStrictEqual } from 'node:util';
import { Max3109Error } from '../../common';
import type { PlugCall, SimulatedCable } from '../../host/service/simulation';
import { type Field, wordCount } from '../map';
import { Exception, exceptionOf, tableOf } from '../pdu';
import { Layout, placesOf, RegisterBank, type Run, serve, spanIn } from '../slave/bank';
import { runsOf } from '../slave/places';
import { plausible, POWER } from './plausible';
import type { DeskRequest, Steering } from './protocol';

/** Several nodes may ask one unit, each with its own map. Beyond this many, the oldest is forgotten. */
const MOST_MAPS = 8;

/** A map as a device has it. */
class Model {
  readonly layout: Layout;
  private readonly factors: Set<string | undefined>;
  private readonly byName: Map<string, Field>;
  /** For each register that holds a writable field, that field's bits. */
  private readonly writable = new Map<string, number>();

  constructor(readonly fields: readonly Field[]) {
    this.factors = new Set(fields.map(({ scaleBy }) => scaleBy));
    this.byName = new Map(fields.map((field) => [field.name, field]));
    for (const { table, address, size, mask } of fields.filter(({ writable }) => writable).flatMap(placesOf))
      for (let at = address; at < address + size; at++)
        this.writable.set(`${table} ${at}`, this.writableBits(table, at) | mask);
    // A master writes some bits by writing their whole register back, so the bits beside them must not refuse that.
    const sharesRegister = (field: Field) =>
      field.bits !== undefined &&
      Array.from({ length: wordCount(field) }).some((_, i) => this.writableBits(field.table, field.address + i));
    this.layout = new Layout(fields.map((field) => (sharesRegister(field) ? { ...field, writable: true } : field)));
  }

  writableBits(table: string, slot: number): number {
    return this.writable.get(`${table} ${slot}`) ?? 0;
  }

  /** The fields that a request names, after their scale factors. */
  fieldsFor(pdu: Buffer): Field[] {
    const [table, [address, quantity]] = [tableOf(pdu[0]), spanIn(pdu)];
    const place = this.layout.locate(table, address, quantity);
    const places = place ? this.layout.touched(table, place.slot, quantity * place.wordsEach) : [];
    return this.withFactors(places.map(({ name }) => name));
  }

  withFactors(names: string[]): Field[] {
    const all = new Set([...names.map((name) => this.byName.get(name)?.scaleBy ?? ''), ...names]);
    return [...all].flatMap((name) => this.byName.get(name) ?? []);
  }

  valueOf(field: Field, unit: number, seconds: number): unknown {
    return this.factors.has(field.name) ? POWER : plausible(field, unit, seconds);
  }
}

class SimulatedUnit {
  /** The one that was last asked with comes first. */
  private models: Model[] = [];
  private offline = false;
  private readonly bank = new RegisterBank();
  /** What has been written or set, which no longer moves. */
  private held = new RegisterBank();

  constructor(
    private readonly id: number,
    private readonly seconds: () => number,
  ) {}

  learn(model: Model): void {
    const others = this.models.filter((other) => !isDeepStrictEqual(other.fields, model.fields));
    this.models = [model, ...others].slice(0, MOST_MAPS);
  }

  /** Throws if a value is wrong, and then changes nothing. */
  steer({ offline = this.offline, set, reset }: Steering): void {
    const [model] = this.models;
    if (set) this.refresh(model, model.withFactors(Object.keys(set)));
    const runs = set ? runsOf(set, model.layout.map, this.bank) : [];
    if (reset) this.held = new RegisterBank();
    this.held.write(runs);
    this.offline = offline;
  }

  /** From the first map that has the addresses. */
  answer(pdu: Buffer): Uint8Array | undefined {
    if (this.offline) return undefined;
    let reply: Uint8Array | undefined;
    for (const model of this.models) {
      this.refresh(model, model.fieldsFor(pdu));
      const own = (run: Run) => ({ ...run, mask: (run.mask ?? 0) & model.writableBits(run.table, run.address) });
      reply = serve(pdu, this.bank, model.layout, ({ taken }) => (this.held.write(taken.map(own)), true)).reply;
      if (exceptionOf(reply) !== Exception.ILLEGAL_DATA_ADDRESS) break;
    }
    return reply;
  }

  private refresh(model: Model, fields: Field[]): void {
    const { bank, held } = this;
    for (const field of fields) {
      const places = placesOf(field);
      bank.write(this.runsFor(model, field));
      // At once, since the next field may be scaled by this one.
      if (places.some((place) => held.hasValue(place))) this.restore();
    }
    this.restore();
  }

  private restore(): void {
    this.bank.patch(this.held.pack());
    while (this.bank.merging) this.bank.step();
  }

  /** A field that cannot hold its value, as under a scale factor that was set, has its registers at 0. */
  private runsFor(model: Model, field: Field): Run[] {
    try {
      return runsOf({ [field.name]: model.valueOf(field, this.id, this.seconds()) }, model.layout.map, this.bank);
    } catch (error) {
      if (!(error instanceof Max3109Error)) throw error;
      return placesOf(field).map(({ size, ...place }) => ({ ...place, values: Array<number>(size).fill(0) }));
    }
  }
}

/** The units last as long as their simulated chip, so a deploy does not undo what was written. */
const cables = new WeakMap<SimulatedCable, Map<number, SimulatedUnit>>();
/** Units that are given one map in a row share it. */
let lastModel: Model | undefined;

function unitsOn(cable: SimulatedCable): Map<number, SimulatedUnit> {
  const known = cables.get(cable);
  if (known) return known;
  const units = new Map<number, SimulatedUnit>();
  cables.set(cable, units);
  cable.attach((id, pdu) => {
    if (id === 0) for (const unit of units.values()) unit.answer(pdu);
    return units.get(id)?.answer(pdu);
  });
  return units;
}

export const call: PlugCall<DeskRequest> = (cable, request) => {
  const units = unitsOn(cable);
  const unit = units.get(request.unit) ?? new SimulatedUnit(request.unit, () => cable.now() / 1000);
  units.set(request.unit, unit);
  if ('steer' in request) return unit.steer(request.steer);
  if (!lastModel || !isDeepStrictEqual(lastModel.fields, request.fields)) lastModel = new Model(request.fields);
  unit.learn(lastModel);
};

/** From the few answers in the set-up card to a bus, a chip and a UART, each one that exists or one to make. */
import { rtuGapMs } from '../../../src/modbus/framing/rtu-gap';
import { checkRate } from '../../../src/chip';
import type { Problem } from '../../../src/common';
import { hasPath, parseBus, parseChip, parseSerialPlace, parseSerialUart } from '../../../src/host/settings';
import { parseUart } from '../../../src/line/settings';
import { type RawSettings, variableIn } from '../../../src/settings';
import { PRESETS } from '../../../src/line/settings/presets';
import { clocking } from '../clocking';
import { addNode } from '../create';
import { portsOf } from '../neighbours';
import { busPlace, chipPlace, configNode, configNodes, propertiesOf } from '../places';
import type { EditorNode } from '../red';
import { findingsOf, type Findings, merged, review } from '../review';
import { textOf } from '../values';
import { allWorded } from '../wording';
import { chipsInReach, freeUart, inReach, simulatedPeer, uartNodes } from './suggest';

/** Without a preset a message is a line of text, so one that is sent needs the end that the other side waits for. */
const LINES = { append: '\\n' };

export const NEW_KINDS = ['simulator', 'spi', 'i2c'];
/** A serial port of the host: the plan is then a UART alone. */
export const SERIAL = 'serial';

/** `where` is a chip's id, or the kind of bus for a new one. The rest are properties of the three config nodes. */
export type Answers = Record<string, unknown>;

export interface Part {
  existing?: EditorNode;
  raw: RawSettings;
}

export interface Plan {
  /** With a suggestion for each that the user has not given. */
  answers: Answers;
  bus: Part;
  chip: Part;
  /** Absent for a node that needs only a chip. */
  uart?: Part;
}

export interface Wish {
  type: string;
  modbus: boolean;
  hasMap: boolean;
  needsUart: boolean;
}

const pick = (answers: Answers, ...names: string[]) => Object.fromEntries(names.map((name) => [name, answers[name]]));
const part = (existing: EditorNode | undefined, raw: RawSettings): Part =>
  existing ? { existing, raw: propertiesOf(existing) } : { raw };

function planChip(given: Answers, wiring: string): Omit<Plan, 'uart'> {
  const answers: Answers = {
    wiring,
    busNumber: given.where === 'i2c' ? 1 : 0,
    chipSelect: 0,
    address: '0x6C',
    clockSource: 'crystal',
    clockHz: '3.6864 MHz',
    ...given,
  };
  const kind = answers.where;
  if (kind === SERIAL) return { answers, bus: { raw: {} }, chip: { raw: {} } };
  const real = kind !== 'simulator';
  const busRaw = { kind, ...pick(answers, real ? 'busNumber' : 'wiring') };
  const chipRaw = real ? pick(answers, kind === 'i2c' ? 'address' : 'chipSelect', 'clockSource', 'clockHz') : {};

  const [busAt, chipAt] = [busPlace(busRaw), chipPlace(chipRaw, busRaw)];
  const chip = configNode(kind) ?? chipsInReach().find((node) => chipAt && chipPlace(node) === chipAt);
  const bus = chip
    ? configNode(chip.bus)
    : configNodes('max3109-bus').find((node) => inReach(node) && busAt && busPlace(node) === busAt);
  return { answers, bus: part(bus, chip ? {} : busRaw), chip: part(chip, chipRaw) };
}

export function makePlan({ type, modbus, hasMap, needsUart }: Wish, given: Answers): Plan {
  const peer = simulatedPeer(type, modbus, hasMap);
  const { answers: sofar, bus, chip } = planChip(given, peer.wiring);
  if (!needsUart) return { answers: sofar, bus, chip };

  const simulated = review(parseBus, bus.raw).value;
  const hasDevices = given.where !== SERIAL && simulated?.kind === 'simulator' && simulated.wiring === 'devices';
  const uart = Number(given.uart ?? (hasDevices ? peer.uart : undefined) ?? freeUart(chip.existing) ?? 0);
  const preset = given.preset ?? (modbus ? 'modbus' : hasDevices && uart === 1 ? 'nmea' : '');
  const line = {
    baud: 9600,
    dataBits: 8,
    parity: 'none',
    stopBits: 1,
    rs485: false,
    ...(PRESETS[preset as string] ?? LINES),
  };
  const answers = { ...line, ...sofar, uart, preset };
  const raw: RawSettings = { ...pick(answers, ...Object.keys(line)), uart };
  // The preset's silence is for its own rate, with words of 11 bits.
  const baud = preset === 'modbus' && review(parseUart, { baud: raw.baud }).value?.baud;
  const silence = baud ? { silenceMs: Math.ceil(100 * rtuGapMs(11_000 / baud) - 1e-9) / 100 } : {};
  if (given.where === SERIAL) {
    const path = textOf(given.path).trim();
    const existing = configNodes('max3109-uart').find((node) => inReach(node) && path && node.path === path);
    return { answers, bus, chip, uart: part(existing, { ...raw, ...silence, uart: 0, path }) };
  }
  return { answers, bus, chip, uart: part(uartNodes(chip.existing, uart).find(inReach), { ...raw, ...silence }) };
}

function uartFindings(plan: Plan, raw: RawSettings, elsewhere: (uart: number) => string): Findings {
  const line = review(parseUart, raw);
  if (!line.value) return line;
  const { uart } = line.value;
  const taken: Problem[] = uartNodes(plan.chip.existing, uart)
    .slice(0, 1)
    .map(() => ({ code: 'UART_TAKEN', setting: 'uart', message: elsewhere(uart) }));
  const siblings = portsOf(plan.chip.existing).filter((other) => other.line.value?.uart !== uart);
  const clock = clocking(review(parseChip, plan.chip.raw), [line, ...siblings.slice(0, 1).map((other) => other.line)]);
  const rate = clock ? findingsOf(checkRate(clock.chip, clock.each[0].referenceHz, line.value)) : {};
  return merged(line, rate, { warnings: taken });
}

/** Only of the parts that would be made. */
export function reviewPlan(plan: Plan, elsewhere: (uart: number) => string): Findings {
  const { bus, chip, uart } = plan;
  const of = (type: string, findings: Findings) => allWorded(RED.nodes.getType(`max3109-${type}`), findings);
  if (uart && plan.answers.where === SERIAL) {
    const { raw } = uart;
    const message = 'path is missing. Choose a port, or give one as in /dev/ttyUSB0.';
    const problems: Problem[] =
      hasPath(raw) || variableIn(raw.path) ? [] : [{ code: 'MISSING', setting: 'path', message }];
    return of('uart', merged({ problems }, review(parseSerialPlace, raw), review(parseSerialUart, raw)));
  }
  return merged(
    bus.existing || chip.existing ? {} : of('bus', review(parseBus, bus.raw)),
    chip.existing ? {} : of('chip', review(parseChip, chip.raw)),
    !uart || uart.existing ? {} : of('uart', uartFindings(plan, uart.raw, elsewhere)),
  );
}

/** Makes what is missing, and gives the node that the plan ends in. */
export function carryOut(plan: Plan): { result: EditorNode; added: EditorNode[] } {
  const added: EditorNode[] = [];
  function provide(type: string, { existing, raw }: Part, property?: string, parent?: () => EditorNode): EditorNode {
    if (existing) return existing;
    const used = parent?.();
    // What uses a config node of one flow must belong to that flow.
    const node = addNode(type, { ...raw, ...(used && property && { [property]: used.id, z: used.z }) });
    added.push(node);
    return node;
  }
  const chip = () => provide('max3109-chip', plan.chip, 'bus', () => provide('max3109-bus', plan.bus));
  const parent = plan.answers.where === SERIAL ? undefined : chip;
  return { result: plan.uart ? provide('max3109-uart', plan.uart, 'chip', parent) : chip(), added };
}

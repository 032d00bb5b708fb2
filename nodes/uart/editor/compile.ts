/** Runs the runtime's compiler on a port, among its neighbours on the chip. */
import {
  checkBusLoad,
  checkDoubling,
  checkRate,
  checkSharing,
  type ChipSettings,
  type ClockPlan,
  type Divisor,
} from '../../../src/chip';
import { hasPath, parseSerialPlace, parseSerialUart } from '../../../src/host/settings';
import { parseUart, type UartSettings } from '../../../src/line/settings';
import { type RawSettings, variableIn } from '../../../src/settings';
import type { Problem } from '../../../src/common';
import { clocking } from '../../editor/clocking';
import { knownHost } from '../../editor/host';
import { busOf, configNode, isOpened, pinsOf, type Port, portsOf, reviewChip } from '../../editor/neighbours';
import { configNodes } from '../../editor/places';
import type { EditorNode } from '../../editor/red';
import { certain, type Findings, findingsOf, merged, review, type Review } from '../../editor/review';

export interface Compiled {
  chip: ChipSettings;
  line: UartSettings;
  plan: ClockPlan;
  divisor: Divisor;
  /** The other UART, if it shares the clock. */
  sibling?: UartSettings;
  /** Properties that come from the environment, and were taken at their defaults. */
  assumed: string[];
}

export interface PortReview extends Findings {
  /** Or the reason why there is none. */
  compiled: Compiled | 'noChip' | 'badChip' | 'bad' | 'unknown' | 'serial';
}

function sharing(node: EditorNode, chipNode: EditorNode, chip: ChipSettings, own: Review<UartSettings>, twins: Port[]) {
  const line = certain(own, 'uart');
  if (!line) return {};
  const pins = pinsOf(chipNode).map(({ settings }) => settings);
  const problems = checkSharing(chip, [line], pins).filter(({ setting }) => setting !== 'pin');
  const taken = twins.flatMap((twin) => checkSharing(chip, [twin.line.value ?? line, line], []));
  const clash = taken.filter(({ code }) => code === 'UART_TAKEN').slice(0, 1);
  // Settings that no node uses are never opened, so they take the UART from nobody.
  return isOpened(node) ? { problems: [...problems, ...clash] } : { problems, warnings: clash };
}

function busWarnings(chipNode: EditorNode, own: UartSettings, lines: UartSettings[]): Problem[] {
  const bus = certain(busOf(chipNode), 'kind', 'speed');
  const i2cHz = knownHost()?.i2c.find(({ busNumber }) => busNumber === bus?.busNumber)?.clockHz;
  return bus ? [...checkBusLoad(bus, lines, i2cHz), ...checkDoubling(bus, own, i2cHz)] : [];
}

/** The properties that decide the real baud rate. */
export const rateOf = ({ chip, path, uart, baud, irda }: RawSettings): RawSettings => ({
  chip,
  path,
  uart,
  baud,
  irda,
});

function reviewSerial(raw: RawSettings, node: EditorNode): PortReview {
  const isTwin = (other: EditorNode) =>
    other.id !== node.id && hasPath(raw) && other.path === raw.path && isOpened(other);
  const message = `${String(raw.path)} has two sets of settings. Share one, or move one to another port.`;
  const clash: Problem[] = configNodes(node.type).some(isTwin)
    ? [{ code: 'UART_TAKEN', setting: 'path', message }]
    : [];
  const sharing = isOpened(node) ? { problems: clash } : { warnings: clash };
  return { ...merged(review(parseSerialPlace, raw), review(parseSerialUart, raw), sharing), compiled: 'serial' };
}

export function reviewPort(raw: RawSettings, node: EditorNode): PortReview {
  if (hasPath(raw) || (variableIn(raw.path) && !raw.chip)) return reviewSerial(raw, node);
  const onChip = reviewOnChip(raw, node);
  const missing: Problem[] = raw.chip ? [] : [{ code: 'MISSING', setting: 'chip', message: node._('needsPlace') }];
  // Where the variable is set, these settings will be refused.
  const beyond = variableIn(raw.path) ? review(parseSerialUart, raw).problems : [];
  const warnings = beyond.filter(({ code }) => code === 'NEEDS_CHIP');
  return { ...onChip, ...merged(onChip, { problems: missing, warnings }) };
}

function reviewOnChip(raw: RawSettings, node: EditorNode): PortReview {
  const own = review(parseUart, raw);
  const line = own.value;
  const chipNode = configNode(raw.chip);
  if (own.problems.length > 0) {
    // A slip elsewhere must not hide that the rate is out of reach.
    const rateIsReadable = own.problems.every(({ setting }) => !(setting in rateOf(raw)));
    return {
      ...merged(own, { problems: rateIsReadable ? reviewOnChip(rateOf(raw), node).problems : [] }),
      compiled: 'bad',
    };
  }
  if (!line) return { ...own, compiled: 'unknown' };
  if (!chipNode) return { ...own, compiled: 'noChip' };
  const chipReview = reviewChip(chipNode);
  if (!chipReview.value) return { ...own, compiled: 'badChip' };

  const others = portsOf(chipNode, node);
  const twins = others.filter((other) => certain(own, 'uart') && certain(other.line, 'uart')?.uart === line.uart);
  const siblings = others.filter((other) => !twins.includes(other)).slice(0, 1);
  const findings = merged(own, sharing(node, chipNode, chipReview.value, own, twins));
  const clock = clocking(chipReview, [own, ...siblings.map((sibling) => sibling.line)]);
  if (!clock) return { ...findings, compiled: 'unknown' };

  const { chip, lines, shared, each } = clock;
  const rate = checkRate(chip, each[0].referenceHz, line);
  const running = lines.filter((_, index) => each[index] === shared);
  const all = merged(findings, findingsOf(rate), { warnings: rate.ok ? busWarnings(chipNode, line, running) : [] });
  if (!rate.ok) return { ...all, compiled: 'bad' };
  const assumed = [...own.variables, ...chipReview.variables.filter((name) => name === 'clockOnRts')];
  return { ...all, compiled: { chip, line, plan: shared, divisor: rate.value, sibling: running[1], assumed } };
}

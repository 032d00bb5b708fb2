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
import { parseUart, type UartSettings } from '../../../src/line/settings';
import type { RawSettings } from '../../../src/settings';
import type { Problem } from '../../../src/common';
import { clocking } from '../../editor/clocking';
import { knownHost } from '../../editor/host';
import { busOf, configNode, isOpened, pinsOf, type Port, portsOf, reviewChip } from '../../editor/neighbours';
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
  compiled: Compiled | 'noChip' | 'badChip' | 'bad' | 'unknown';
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
export const rateOf = ({ chip, uart, baud, irda }: RawSettings): RawSettings => ({ chip, uart, baud, irda });

export function reviewPort(raw: RawSettings, node: EditorNode): PortReview {
  const own = review(parseUart, raw);
  const line = own.value;
  const chipNode = configNode(raw.chip);
  if (own.problems.length > 0) {
    // A slip elsewhere must not hide that the rate is out of reach.
    const rateIsReadable = own.problems.every(({ setting }) => !(setting in rateOf(raw)));
    return {
      ...merged(own, { problems: rateIsReadable ? reviewPort(rateOf(raw), node).problems : [] }),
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

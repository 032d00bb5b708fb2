/** The other nodes on a chip, as a deploy would find them. */
import type { BusSettings, ChipSettings, PinSettings } from '../../src/chip';
import { hasPath, parseBus, parseChip, parseInput, parseOutput } from '../../src/host/settings';
import { parseUart, type UartSettings } from '../../src/line/settings';
import type { RawSettings } from '../../src/settings';
import { configNode, twinsOf } from './places';
import type { EditorNode } from './red';
import { certain, review, type Review } from './review';
import { shortPath, textOf } from './values';

export { configNode };

/** Neither disabled nor on a disabled flow; in a subflow, one that has such an instance. */
export function runs(node: EditorNode): boolean {
  if (node.d) return false;
  const subflow = node.z ? RED.nodes.subflow(node.z) : undefined;
  return subflow ? (subflow.instances ?? []).some(runs) : !(node.z && RED.nodes.workspace(node.z)?.disabled);
}

/** A UART is opened only for a node that uses it. */
export const isOpened = (port: EditorNode): boolean => runs(port) && (port.users ?? []).some(runs);

export function busOf(chip: RawSettings | undefined): Review<BusSettings> | undefined {
  const bus = configNode(chip?.bus);
  return bus && review(parseBus, bus);
}

export function reviewChip(chip: RawSettings): Review<ChipSettings> {
  const kind = certain(busOf(chip), 'kind')?.kind;
  return review((raw) => parseChip(raw, kind), chip);
}

const usersOf = (chip: EditorNode | undefined, except: EditorNode | undefined) =>
  [...new Set(chip && twinsOf(chip).flatMap(({ users = [] }) => users))].filter((node) => node.id !== except?.id);

export interface Port {
  node: EditorNode;
  line: Review<UartSettings>;
}

/** The ports that a deploy opens. One with bad settings is not opened. */
export function portsOf(chip: EditorNode | undefined, except?: EditorNode): Port[] {
  return usersOf(chip, except)
    .filter((node) => node.type === 'max3109-uart' && !hasPath(node) && isOpened(node))
    .map((node) => ({ node, line: review(parseUart, node) }))
    .filter(({ line }) => line.problems.length === 0);
}

export interface Pin {
  node: EditorNode;
  settings: PinSettings;
}

export function pinsOf(chip: EditorNode | undefined, except?: EditorNode): Pin[] {
  return usersOf(chip, except)
    .filter((node) => node.type.startsWith('max3109-gpio-') && runs(node))
    .flatMap((node) => {
      const settings = certain(
        review<PinSettings>(node.type === 'max3109-gpio-in' ? parseInput : parseOutput, node),
        'pin',
      );
      return settings ? [{ node, settings }] : [];
    });
}

/** A port in few words, for the labels of the nodes that use it. */
export function portName(id: unknown): string | undefined {
  const port = configNode(id);
  return port && (textOf(port.name) || placeName(port));
}

/** As in `UART0` or `ttyUSB0`. */
export const placeName = (port: RawSettings): string =>
  hasPath(port) || (textOf(port.path) && !port.chip)
    ? shortPath(port.path)
    : `UART${textOf(port.uart).replace(/^uart/i, '') || 0}`;

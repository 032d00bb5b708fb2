/** Labels that tell config nodes apart in a list, and grow only where they would otherwise be equal. */
import { configNode, configNodes } from './places';
import type { EditorNode } from './red';
import { textOf } from './values';

type Plain = (node: EditorNode) => string;

function chipLabel(chip: EditorNode, plain: Plain): string {
  const withBus = (node: EditorNode) => {
    const bus = configNode(node.bus);
    return bus ? `${plain(node)} · ${plain(bus)}` : plain(node);
  };
  const alike = configNodes(chip.type).filter((other) => plain(other) === plain(chip));
  if (alike.length < 2) return plain(chip);
  const still = alike.filter((other) => withBus(other) === withBus(chip));
  if (still.length < 2) return withBus(chip);
  return `${plain(chip)} #${alike.findIndex(({ id }) => id === chip.id) + 1}`;
}

function uartLabel(uart: EditorNode, plain: Plain): string {
  const chip = configNode(uart.chip);
  const elsewhere = configNodes(uart.type).filter((other) => configNode(other.chip) && other.chip !== uart.chip);
  // A name of the user's own is enough, unless another chip has it too.
  const needsChip = elsewhere.some((other) => !textOf(uart.name) || plain(other) === plain(uart));
  return chip && needsChip ? `${plain(uart)} · ${chipLabel(chip, plain)}` : plain(uart);
}

export function distinctLabel(node: EditorNode, plain: Plain): string {
  if (node.type === 'max3109-chip') return chipLabel(node, plain);
  return node.type === 'max3109-uart' ? uartLabel(node, plain) : plain(node);
}

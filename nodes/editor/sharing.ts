import { parseUart } from '../../src/line/settings';
import type { RawSettings } from '../../src/settings';
import { clashOf, type LineUse, type Neighbour, refusalOf, usesOf } from '../../src/modbus/line-use';
import { describe } from '../../src/common';
import { configNode, runs } from './neighbours';
import type { EditorNode } from './red';
import { type Findings, review } from './review';
import { textOf } from './values';

const nameOf = (node: EditorNode) => `the ${node.type} node${node.name ? ` ${describe(textOf(node.name))}` : ''}`;

/** The other nodes that a deploy would start on a UART. */
function neighboursOn(port: unknown, except: EditorNode): Neighbour[] {
  const found: Neighbour[] = [];
  RED.nodes.eachNode((node) => {
    if (!node.type.startsWith('max3109-') || node.id === except.id || !runs(node)) return;
    for (const claim of usesOf(node.type, node))
      if (claim.port === port) found.push({ name: nameOf(node), use: claim.use });
  });
  return found;
}

function displaced(use: LineUse, others: Neighbour[]): string | undefined {
  const other = use.kind === 'sender' && others.find((it) => clashOf(it.use, { name: '', use }));
  return other
    ? `This UART has a master of its own, for ${other.name}. That node stops while this one can send here. Choose another UART.`
    : undefined;
}

/** Whether a node can share its UARTs with the others on them. */
export function reviewSharing(raw: RawSettings, node: EditorNode): Findings {
  const findings: Findings = { problems: [], warnings: [] };
  for (const claim of runs(node) ? usesOf(node.type, raw) : []) {
    const port = claim.use.kind === 'reader' ? undefined : configNode(claim.port);
    if (!port) continue;
    const others = neighboursOn(claim.port, node);
    const problem = refusalOf(claim, review(parseUart, port).value, others);
    if (problem) findings.problems.push(problem);
    const message = displaced(claim.use, others);
    if (message) findings.warnings.push({ code: 'CONFLICT', setting: claim.setting, message });
  }
  return findings;
}

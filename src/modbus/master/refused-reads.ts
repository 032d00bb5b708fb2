import { Once } from '../../common';
import type { FieldRead } from '../map/map';
import type { Field } from '../map';

/** Above this the oldest is forgotten, which costs one refused request. */
const MAX_REMEMBERED = 20_000;

const endOf = ({ address, quantity }: Field) => address + quantity;

function readOf(fc: FieldRead['fc'], fields: Field[]): FieldRead {
  const { address } = fields[0];
  return { fc, address, quantity: Math.max(...fields.map(endOf)) - address, fields };
}

/**
 * Two reads for the same fields, cut at the widest gap, since unlisted addresses are the likeliest cause, and else
 * nearest the middle. Undefined if all the fields lie in the same registers.
 */
export function splitRead({ fc, fields }: FieldRead): [FieldRead, FieldRead] | undefined {
  const sorted = [...fields].sort((a, b) => a.address - b.address || a.quantity - b.quantity);
  let best: { at: number; gap: number; fromMiddle: number } | undefined;
  let end = 0;
  for (let at = 1; at < sorted.length; at++) {
    const [before, field] = [sorted[at - 1], sorted[at]];
    end = Math.max(end, endOf(before));
    if (field.address === before.address && field.quantity === before.quantity) continue;
    const cut = { at, gap: field.address - end, fromMiddle: Math.abs(2 * at - sorted.length) };
    if (!best || cut.gap > best.gap || (cut.gap === best.gap && cut.fromMiddle < best.fromMiddle)) best = cut;
  }
  return best && [readOf(fc, sorted.slice(0, best.at)), readOf(fc, sorted.slice(best.at))];
}

/** The joined reads that devices have refused, and that are asked for in parts from then on. */
export class RefusedReads {
  private readonly keys = new Set<string>();
  private readonly toldOf = new Once({ most: 256 });

  constructor(private readonly warn: (message: string) => void) {}

  has(unitid: number, { fc, address, quantity }: FieldRead): boolean {
    return this.keys.has([unitid, fc, address, quantity].join());
  }

  add(unitid: number, { fc, address, quantity }: FieldRead, exception: number): void {
    if (this.keys.size >= MAX_REMEMBERED) this.keys.delete(this.keys.values().next().value ?? '');
    this.keys.add([unitid, fc, address, quantity].join());
    if (!this.toldOf.first(unitid)) return;
    this.warn(
      `Unit ${unitid} refused a joined read of addresses ${address} to ${address + quantity - 1} with exception ` +
        `${exception}, so such reads are split from now on. To spare it the refused requests after each deploy, ` +
        'lower Largest gap (maxGap) or Longest read (maxRegisters).',
    );
  }
}

export interface Span {
  address: number;
  /** Registers or bits. */
  quantity: number;
}

export interface PlannedRead<Field extends Span> extends Span {
  fields: Field[];
}

/**
 * The fewest reads that cover the fields. No field is split, since its halves could come from different moments,
 * and no read crosses more than `maxGap` unlisted addresses in a row, nor one that is `barred`.
 */
export function planReads<Field extends Span>(
  fields: readonly Field[],
  maxGap: number,
  maxQuantity: number,
  barred: ReadonlySet<number> = new Set(),
): PlannedRead<Field>[] {
  // Highest address first, so that the next field comes off the end.
  const left = [...fields].sort((a, b) => a.address - b.address).reverse();
  const reads: PlannedRead<Field>[] = [];
  let listedEnd = 0;
  const mayCross = (gap: number) => {
    if (gap > maxGap) return false;
    for (let i = 0; i < gap && barred.size > 0; i++) if (barred.has(listedEnd + i)) return false;
    return true;
  };
  for (let first = left.pop(); first; first = left.pop()) {
    const read = { address: first.address, quantity: first.quantity, fields: [first] };
    const limit = read.address + maxQuantity;
    const tooLong: Field[] = [];
    listedEnd = Math.max(listedEnd, first.address + first.quantity);
    for (let next = left.at(-1); next && next.address < limit; next = left.at(-1)) {
      if (!mayCross(next.address - listedEnd)) break;
      left.pop();
      const end = next.address + next.quantity;
      listedEnd = Math.max(listedEnd, end);
      if (end > limit) {
        tooLong.push(next);
      } else {
        read.fields.push(next);
        read.quantity = Math.max(read.quantity, end - read.address);
      }
    }
    left.push(...tooLong.reverse());
    reads.push(read);
  }
  return reads;
}

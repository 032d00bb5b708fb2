/** What an address pin is tied to. */
export const STRAPS = ['DGND', 'VL', 'SCL', 'SDA'] as const;
export type Strap = (typeof STRAPS)[number];

/** UART0's 7-bit address; UART1's is 0x10 lower. */
export function i2cAddress(a1: Strap, a0: Strap): number {
  const index = 4 * STRAPS.indexOf(a1) + STRAPS.indexOf(a0);
  // The table counts up, except that its first and last rows swap their first entries (datasheet p. 59).
  return 0x60 + (index % 12 === 0 ? 12 - index : index);
}

export function strapsOf(address: number): { a1: Strap; a0: Strap } | undefined {
  return STRAPS.flatMap((a1) => STRAPS.map((a0) => ({ a1, a0 }))).find(({ a1, a0 }) => i2cAddress(a1, a0) === address);
}

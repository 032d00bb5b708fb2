/** `digits` × 10^`exponent`. Scaling in this form is exact, where 230 × 0.1 in binary is not. */
export interface Decimal {
  digits: bigint;
  exponent: number;
}

/** Reads `-12.5`, `1e-3` or `0x1F`. */
export function parseDecimal(text: string): Decimal | undefined {
  if (text.length > 400) return undefined;
  if (/^0x[\da-f]+$/i.test(text)) return { digits: BigInt(text), exponent: 0 };
  const match = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i.exec(text);
  if (!match) return undefined;
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  return { digits: BigInt(sign + whole + fraction), exponent: Number(exponent) - fraction.length };
}

/** The shortest decimal that stands for a finite number. */
export function decimalOf(value: number): Decimal {
  const decimal = parseDecimal(String(value));
  if (!decimal) throw new RangeError(`${value} is not a finite number.`);
  return decimal;
}

export function times(a: Decimal, b: Decimal): Decimal {
  return { digits: a.digits * b.digits, exponent: a.exponent + b.exponent };
}

export function plus(a: Decimal, b: Decimal): Decimal {
  const exponent = Math.min(a.exponent, b.exponent);
  const aligned = (term: Decimal) => term.digits * 10n ** BigInt(term.exponent - exponent);
  return { digits: aligned(a) + aligned(b), exponent };
}

export const abs = (value: bigint): bigint => (value < 0n ? -value : value);

/** The whole number nearest to a / b, and whether it is exact or at least within a millionth. */
export function divide(a: Decimal, b: Decimal): { quotient: bigint; exact: boolean; close: boolean } {
  const shift = a.exponent - b.exponent;
  const top = abs(a.digits) * 10n ** BigInt(Math.max(shift, 0));
  const bottom = abs(b.digits) * 10n ** BigInt(Math.max(-shift, 0));
  const size = (2n * top + bottom) / (2n * bottom);
  const rest = abs(top - size * bottom);
  const negative = a.digits < 0n !== b.digits < 0n;
  return { quotient: negative ? -size : size, exact: rest === 0n, close: rest * 1_000_000n <= bottom };
}

export function toNumber({ digits, exponent }: Decimal): number {
  return Number(`${digits}e${exponent}`);
}

/** Every digit, with no exponent and no trailing zero in the fraction. */
export function toText({ digits, exponent }: Decimal): string {
  if (exponent >= 0) return String(digits * 10n ** BigInt(exponent));
  const all = String(abs(digits)).padStart(1 - exponent, '0');
  const fraction = all.slice(exponent).replace(/0+$/, '');
  return (digits < 0n ? '-' : '') + all.slice(0, exponent) + (fraction && `.${fraction}`);
}

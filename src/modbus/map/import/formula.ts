/** Formulas are JavaScript from a stranger's file. They are matched against patterns, and never run. */
import { tidy } from './scales';

export interface Conversion {
  scale: number;
  offset: number;
  /** The address, as written, of the register that holds a power of ten. */
  factorAt?: string;
  bits?: string;
}

const NUMBER = String.raw`-?(?:\d+(?:\.\d+)?|\.\d+)(?:e-?\d+)?`;
const FACTOR = String.raw`sf\[['"]?(\d+)['"]?\]`;
const POWER = new RegExp(String.raw`Math\.pow\(10,${FACTOR}([+-]\d\d?)?\)|\(10\*\*${FACTOR}\)|10\*\*${FACTOR}`);
/** `P` stands for the power of ten. */
const LINEAR = new RegExp(String.raw`^(?:x|\((.+)\))((?:[*/]${NUMBER}|\*P)*)([+-]${NUMBER})?$`);

function linear(text: string): Conversion | undefined {
  const match = LINEAR.exec(text.replace(new RegExp(`^(${NUMBER})\\*x`), 'x*$1'));
  const inner = match && (match[1] ? linear(match[1]) : { scale: 1, offset: 0 });
  if (!match || !inner) return undefined;
  let { scale, offset } = inner;
  for (const [, operator, operand] of match[2].matchAll(/([*/])([^*/]+)/g)) {
    // A field adds its offset after the power.
    if (operand === 'P' && offset !== 0) return undefined;
    const factor = operand === 'P' ? 1 : Number(operand) ** (operator === '*' ? 1 : -1);
    [scale, offset] = [scale * factor, offset * factor];
  }
  return { scale: tidy(scale), offset: tidy(offset + Number(match[3]?.replace(/^\+|^--/, '') ?? 0)) };
}

/** `x & 0xFF`, `x >> 8 & 15` or `(x >> 8) & 15`. */
function masked(text: string): Conversion | undefined {
  const [, inner, outer, mask] = /^(?:\(x>>(\d\d?)\)|x(?:>>(\d\d?))?)&(0x[\da-f]{1,8}|[1-9]\d{0,9})$/i.exec(text) ?? [];
  const ones = Number(mask).toString(2);
  const low = Number(inner ?? outer ?? 0);
  return /^1+$/.test(ones) ? { scale: 1, offset: 0, bits: `${low}-${low + ones.length - 1}` } : undefined;
}

/** Undefined for any formula but a scale, an offset, a scale factor or a range of bits. */
export function readFormula(formula: string): Conversion | undefined {
  if (formula.length > 200) return undefined;
  const text = formula
    .replace(/\s|;\s*$/g, '')
    .replace(/(?<=[*/])(?:(?:Math\.)?pow\(10,(-?\d\d?)\)|10\*\*(-?\d\d?)(?![\d.]))/g, '1e$1$2');
  const [, inPow, shift, ...others] = POWER.exec(text) ?? [];
  const factorAt = inPow ?? others.find(Boolean);
  const found = linear(text.replaceAll(/P(?!\w)/g, '?').replace(POWER, shift ? `P*1e${Number(shift)}` : 'P'));
  return found ? { scale: found.scale, offset: found.offset, factorAt } : masked(text);
}

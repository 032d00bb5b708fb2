/** Numbers as people type them: `115,200`, `115k2`, `3.6864 MHz`, `1,5`, `0X6c`. */

const METRIC = { '': 1, k: 1e3, m: 1e6 };

const metric = (...names: string[]) =>
  Object.entries(METRIC).flatMap(([prefix, factor]) => ['', ...names].map((name) => [prefix + name, factor] as const));

/** By unit: what each suffix multiplies by. A bare `m` is no time, as it could be minutes or milliseconds. */
const SUFFIXES = new Map<string, ReadonlyMap<string, number>>([
  ['Hz', new Map(metric('hz'))],
  ['baud', new Map(metric('baud', 'bd', 'bps', 'bit/s'))],
  ['ms', new Map(Object.entries({ '': 1, us: 1e-3, µs: 1e-3, μs: 1e-3, ms: 1, s: 1e3, sec: 1e3, min: 6e4, h: 36e5 }))],
  ['bytes', new Map(Object.entries({ '': 1, b: 1, byte: 1, bytes: 1, kib: 1024, mib: 1024 * 1024 }))],
]);

function factorOf(suffix: string, unit = ''): number | undefined {
  const known = SUFFIXES.get(unit);
  if (known) return known.get(suffix);
  return ['', unit.toLowerCase(), unit.toLowerCase().replace(/s$/, '')].includes(suffix) ? 1 : undefined;
}

/** `marked` is the one mark that could be a decimal point as well as a thousands separator. */
export interface Readings {
  values: number[];
  marked?: ',' | '.';
}

function readDigits(digits: string): Readings | undefined {
  const either = /^([1-9]\d{0,2})([,.])(\d{3})$/.exec(digits);
  if (either) {
    const [, whole, mark, rest] = either;
    return { values: [Number(whole + rest), Number(`${whole}.${rest}`)], marked: mark === ',' ? ',' : '.' };
  }
  if (/^(\d+([.,]\d+)?|\.\d+)(e[+-]?\d+)?$/.test(digits)) return { values: [Number(digits.replace(',', '.'))] };
  if (/^[1-9]\d{0,2}([,_'\s])\d{3}(\1\d{3})*(\.\d+)?$/.test(digits)) {
    return { values: [Number(digits.replace(/[,_'\s]/g, ''))] };
  }
  if (/^[1-9]\d{0,2}(\.\d{3}){2,}$/.test(digits)) return { values: [Number(digits.replaceAll('.', ''))] };
  return undefined;
}

/** What the text can mean, the thousands reading first; undefined if it is no number in this unit. */
export function readNumber(typed: string, unit?: string): Readings | undefined {
  const text = typed.trim();
  if (text.length > 64) return undefined;
  // In frequencies the case of the M carries a factor of 10^9.
  if (/\d\s*mHz$/.test(text)) return undefined;
  const lower = text.toLowerCase();
  if (/^(0x[0-9a-f]+|0b[01]+)$/.test(lower)) return { values: [Number(lower)] };

  const plain = lower.replace(/^(\d+)([km])(\d+)\s*/, '$1.$3$2');
  const parts = /^([+-]?)(.*\d)\s*(\D*)$/.exec(plain);
  if (!parts) return undefined;
  const factor = factorOf(parts[3], unit);
  const readings = plain === lower ? readDigits(parts[2]) : { values: [Number(parts[2])] };
  if (!readings || factor === undefined || readings.values.some(Number.isNaN)) return undefined;

  // 4.1 * 1e6 is not whole in binary floating point.
  const scale = (value: number) => (factor === 1 ? value : Number((value * factor).toPrecision(15)));
  const values = readings.values.map((value) => (parts[1] === '-' ? 0 - scale(value) : scale(value)));
  if (factor !== 1 && readings.marked === '.') return { values: [values[1]] };
  return { ...readings, values };
}

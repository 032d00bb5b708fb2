import type { ErrorCode } from '../common';
import type { Checked, Problem } from '../common/problem';
import { readBytes } from './bytes';
import { describe, listed } from '../common/describe';
import { readNumber } from './numbers';

export { describe };

/** Properties as a flow or a program gives them: missing, text, numbers, or anything else. */
export type RawSettings = Readonly<Record<string, unknown>>;

export interface Range {
  min: number;
  max: number;
  /** Without one, the setting is required. */
  fallback?: number;
  /** Named in messages. `Hz`, `baud`, `ms` and `bytes` also bring their multiples, as in `3.6864 MHz` or `2 s`. */
  unit?: string;
}

const TRUE = ['true', '1', 'on', 'yes'];
const FALSE = ['false', '0', 'off', 'no'];

/** The variable's name, if the value is one that Node-RED replaces from the environment. */
export function variableIn(value: unknown): string | undefined {
  if (typeof value !== 'string' || value.length > 200) return undefined;
  return /^\$\{(\S+)\}$/.exec(value.trim())?.[1] ?? /^\$\((\S+)\)$/.exec(value.trim())?.[1];
}

const isBlank = (value: unknown) =>
  value === undefined || value === null || (typeof value === 'string' && !value.trim());
const spelling = (text: string) => text.toLowerCase().replace(/[\s/_-]/g, '');

/**
 * Reads settings as people type them, and collects what is wrong with them. After a problem a method returns a
 * stand-in so that reading can go on; `result` then gives the problems and no value.
 */
export class Reader {
  private readonly problems: Problem[] = [];
  private readonly warnings: Problem[] = [];

  constructor(readonly raw: RawSettings) {}

  has(name: string): boolean {
    return !isBlank(this.raw[name]);
  }

  /** For settings that only count in some mode: outside it they take their fallbacks, whatever they hold. */
  when(applies: boolean): Reader {
    return applies ? this : new Reader({});
  }

  /** None of these has a problem so far, so a rule that joins them is not judging a stand-in. */
  sound(...names: string[]): boolean {
    return !this.problems.some((problem) => names.includes(problem.setting));
  }

  integer(name: string, range: Range): number {
    return this.numeric(name, range, true);
  }

  number(name: string, range: Range): number {
    return this.numeric(name, range, false);
  }

  optionalInteger(name: string, range: Omit<Range, 'fallback'>): number | undefined {
    return this.has(name) ? this.integer(name, range) : undefined;
  }

  boolean(name: string, fallback: boolean): boolean {
    if (!this.has(name) || this.unset(name)) return fallback;
    const value = this.raw[name];
    if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') {
      const word = String(value).trim().toLowerCase();
      if (TRUE.includes(word) || FALSE.includes(word)) return TRUE.includes(word);
    }
    this.reject(name, 'INVALID', 'which is neither true nor false. Give one of those.');
    return fallback;
  }

  /** `aliases` holds other spellings, in lower case. */
  choice<const T extends string | number>(
    name: string,
    options: readonly T[],
    fallback?: NoInfer<T>,
    aliases: Readonly<Record<string, NoInfer<T>>> = {},
  ): T {
    const standIn = fallback ?? options[0];
    const remedy = `Choose ${listed(options)}.`;
    if (!this.given(name, fallback, remedy)) return standIn;
    const value = this.raw[name];
    const word = typeof value === 'string' && value.length <= 64 ? spelling(value) : undefined;
    const numbers = typeof value === 'string' ? readNumber(value)?.values : [value];
    const found = options.find((option) =>
      typeof option === 'string' ? spelling(option) === word : numbers?.length === 1 && numbers[0] === option,
    );
    if (found !== undefined) return found;
    if (word !== undefined && Object.hasOwn(aliases, word)) return aliases[word];
    this.reject(name, 'INVALID', `which is not one of its choices. ${remedy}`);
    return standIn;
  }

  bytes(name: string, fallback: number[]): number[] {
    const value = this.raw[name];
    // Not `has`: a space or a line feed is a byte like any other.
    if (value === undefined || value === null || value === '' || this.unset(name)) return [...fallback];
    const read = readBytes(value);
    if ('bytes' in read) return read.bytes;
    this.reject(name, read.code, read.why);
    return [...fallback];
  }

  /** Trimmed. */
  text(name: string, fallback?: string): string {
    if (!this.given(name, fallback, 'Give it a text.')) return fallback ?? '';
    const value = this.raw[name];
    if (typeof value === 'string') return value.trim();
    if (typeof value === 'number' && Number.isFinite(value)) return String(value);
    this.reject(name, 'INVALID', 'which is not text. Give it a text.');
    return fallback ?? '';
  }

  refuse(setting: string, code: ErrorCode, message: string): void {
    this.problems.push({ code, setting, message });
  }

  warn(setting: string, code: ErrorCode, message: string): void {
    this.warnings.push({ code, setting, message });
  }

  /** Refuses a setting by name and value; `why` ends the sentence and gives the remedy. */
  reject(name: string, code: ErrorCode, why: string): void {
    this.refuse(name, code, `${name} is ${describe(this.raw[name])}, ${why}`);
  }

  result<T>(value: T): Checked<T> {
    if (this.problems.length > 0) return { ok: false, problems: [...this.problems] };
    return { ok: true, value, warnings: [...this.warnings] };
  }

  private given(name: string, fallback: unknown, remedy: string): boolean {
    if (this.has(name)) return !this.unset(name);
    if (fallback === undefined) this.refuse(name, 'MISSING', `${name} is missing. ${remedy}`);
    return false;
  }

  private unset(name: string): boolean {
    const variable = variableIn(this.raw[name]);
    if (variable === undefined) return false;
    this.reject(
      name,
      'ENV_UNSET',
      `but the environment variable ${describe(variable)} is not set. Set it, or give a value.`,
    );
    return true;
  }

  private numeric(name: string, { min, max, fallback, unit }: Range, whole: boolean): number {
    const remedy = `Give a ${whole ? 'whole ' : ''}number from ${min} to ${max}${unit ? ` ${unit}` : ''}.`;
    const fail = (code: ErrorCode, why: string) => {
      this.reject(name, code, why);
      return fallback ?? min;
    };
    if (!this.given(name, fallback, remedy)) return fallback ?? min;

    const value = this.raw[name];
    const readings = typeof value === 'string' ? readNumber(value, unit) : undefined;
    let values = readings?.values ?? (typeof value === 'number' && !Number.isNaN(value) ? [value + 0] : []);
    if (values.length === 0) return fail('INVALID', `which is not a number that it can take. ${remedy}`);

    const inRange = (candidate: number) => candidate >= min && candidate <= max;
    // A crystal is marked in MHz, and often typed without them. With a comma, the number may be in thousands.
    const bare = values[values.length - 1];
    const isHz = (inRange(bare) && Number.isInteger(bare)) || (readings?.marked === ',' && inRange(values[0]));
    if (unit === 'Hz' && whole && !isHz && inRange(bare * 1e6))
      return fail(
        inRange(bare) ? 'INVALID' : 'OUT_OF_RANGE',
        `which is too low in Hz. For megahertz, write ${bare} MHz.`,
      );
    if (readings?.marked) {
      const [thousands, decimal] = values;
      // Where fractions are rare, a comma is taken to group thousands and a point is in doubt; elsewhere the reverse.
      const fractionsRare = whole || unit === 'baud';
      if (!inRange(thousands) && inRange(decimal) && (unit !== undefined || !whole)) values = [decimal];
      else if (fractionsRare === (readings.marked === ',')) values = [fractionsRare ? thousands : decimal];
      else return fail('AMBIGUOUS', `which could mean ${thousands} or ${decimal}. Write it as one of those.`);
    }
    if (!inRange(values[0])) return fail('OUT_OF_RANGE', `which is too ${values[0] < min ? 'low' : 'high'}. ${remedy}`);
    if (whole && !Number.isInteger(values[0])) return fail('INVALID', `which is not whole. ${remedy}`);
    return values[0];
  }
}

/**
 * A setting is declared once, in a table by its name. The parser, the settings' type, the editor's defaults, the
 * library's options and the manual's tables all follow from that table.
 */
import type { Checked } from '../common/problem';
import { readBytes } from './bytes';
import { type RawSettings, Reader } from './reader';

export const DAY_MS = 86_400_000;

/** Fixed, or worked out from the settings that were read before this one. */
type Depending<T> = T | ((earlier: RawSettings) => T);

interface Traits<Default> {
  /** What a missing or empty property stands for, and so what saved flows get. Without one it is required. */
  default?: Depending<Default | undefined>;
  /** It has no default and may be left out. The parsed settings then lack it. */
  optional?: true;
  /** What the editor puts into a new node, if not the default. */
  newNode?: Default | '';
  /** The default in words, for the manual, where its value does not say enough. */
  shown?: string;
  /** Outside its mode a setting takes its default, whatever it holds. */
  when?: (earlier: RawSettings) => boolean;
}

/** `Value` is the setting once it has been read, and `Given` is how a program gives it. */
export interface Setting<Value = unknown, Given = Value> extends Traits<unknown> {
  meaning: string;
  /** Its range or its choices, for the manual. */
  takes?: string;
  /** These two are for the form. */
  unit?: string;
  choices?: readonly (string | number)[];
  read(reader: Reader, name: string, fallback: unknown, earlier: RawSettings): Value;
  /** Never set: it carries the type. */
  given?: Given;
}

export type Declared = Readonly<Record<string, Setting>>;

type ValueOf<S extends Setting> = ReturnType<S['read']>;
type OrAbsent<T> = T extends { optional: true } ? undefined : never;

/** Settings after parsing. */
export type Values<D extends Declared> = {
  -readonly [K in keyof D as undefined extends ValueOf<D[K]> ? never : K]: ValueOf<D[K]>;
} & { -readonly [K in keyof D as undefined extends ValueOf<D[K]> ? K : never]?: ValueOf<D[K]> };

/** Settings as a program gives them. `Numeric` is what it may give for a number. */
export type OptionsOf<D extends Declared, Numeric = number> = {
  -readonly [K in keyof D]?: D[K]['given'] | (number extends D[K]['given'] ? Numeric : never);
};

interface Bounds extends Traits<number> {
  /** [0] */
  min?: Depending<number>;
  max: number;
  unit?: string;
}

const settled = <T>(value: Depending<T>, earlier: RawSettings): T =>
  typeof value === 'function' ? (value as (earlier: RawSettings) => T)(earlier) : value;

const numeric =
  (kind: 'integer' | 'number') =>
  <T extends Bounds>(meaning: string, traits: T): Setting<number | OrAbsent<T>, number> => {
    const { min = 0, max, unit } = traits;
    return {
      ...traits,
      meaning,
      takes: `${settled(min, {})} to ${max}${unit ? ` ${unit}` : ''}`,
      read: (reader, name, fallback, earlier) =>
        reader[kind](name, { min: settled(min, earlier), max, unit, fallback: fallback as number | undefined }),
    };
  };

export const integer = numeric('integer');
export const number = numeric('number');

/** A time in ms, up to a day unless `traits` says otherwise. */
export const time = <T extends Partial<Bounds>>(meaning: string, traits: T) =>
  number(meaning, { max: DAY_MS, unit: 'ms', ...traits }) as Setting<number | OrAbsent<T>, number>;

/** For a number whose 0 turns something off. */
export const OFF = { default: 0, shown: '0 (off)' };

export const flag = (meaning: string, traits: Traits<boolean> = {}): Setting<boolean> => ({
  default: false,
  ...traits,
  meaning,
  read: (reader, name, fallback) => reader.boolean(name, fallback === true),
});

/** The first choice is the default, unless `traits` has one. `aliases` holds other spellings, in lower case. */
export const choice = <const T extends string | number>(
  meaning: string,
  choices: readonly T[],
  traits: Omit<Traits<NoInfer<T>>, 'optional'> & { aliases?: Readonly<Record<string, NoInfer<T>>> } = {},
): Setting<T> => ({
  default: choices[0],
  ...traits,
  meaning,
  choices,
  takes: choices.map((each) => (typeof each === 'string' ? `\`${each}\`` : each)).join(', '),
  read: (reader, name, fallback) => reader.choice(name, choices, fallback as T | undefined, traits.aliases),
});

/** The default is written as it would be typed. */
export const bytes = (meaning: string, traits: Traits<string> = {}): Setting<number[], string | readonly number[]> => ({
  default: '',
  ...traits,
  meaning,
  takes: 'bytes',
  read: (reader, name, fallback) => reader.bytes(name, (readBytes(fallback) as { bytes: number[] }).bytes),
});

/** A setting with a reading of its own. */
export const custom = <Value, Given = Value>(
  meaning: string,
  read: (reader: Reader, name: string, earlier: RawSettings) => Value,
  traits: Omit<Traits<unknown>, 'optional'> = {},
): Setting<Value, Given> => ({ ...traits, meaning, read: (reader, name, _, earlier) => read(reader, name, earlier) });

/** A setting that only its feature can judge, beside others. It is read as it is. */
export const unjudged = <Given>(meaning: string, traits?: Traits<unknown>): Setting<unknown, Given> =>
  custom(meaning, (reader, name) => reader.raw[name], traits);

/**
 * Reads a table's settings in their order, and leaves their problems in `reader`. `known` holds values that they may
 * depend on; one that has a setting's own name takes the place of its default.
 */
export function readSettings<D extends Declared>(reader: Reader, declared: D, known: object = {}): Values<D> {
  const earlier: Record<string, unknown> = { ...known };
  const values: Record<string, unknown> = {};
  for (const [name, setting] of Object.entries(declared)) {
    const own = reader.when(setting.when?.(earlier) ?? true);
    if (setting.optional && !own.has(name)) continue;
    const value = setting.read(own, name, earlier[name] ?? settled(setting.default, earlier), earlier);
    if (value !== undefined) values[name] = earlier[name] = value;
  }
  return values as Values<D>;
}

export const readSetting = <D extends Declared, K extends keyof D & string>(reader: Reader, declared: D, name: K) =>
  (readSettings(reader, { [name]: declared[name] }) as RawSettings)[name] as ValueOf<D[K]>;

/** The parser of a table. `check` holds the rules between its settings. */
export const parserOf =
  <D extends Declared>(declared: D, check?: (values: Values<D>, reader: Reader) => void) =>
  (raw: RawSettings): Checked<Values<D>> => {
    const reader = new Reader(raw);
    const values = readSettings(reader, declared);
    check?.(values, reader);
    return reader.result(values);
  };

export const namesOf = <D extends object>(declared: D) => Object.keys(declared) as (keyof D & string)[];

/** A table's share of some settings, to be passed on as one object. */
export const shareOf = <D extends Declared>(declared: D, values: Values<D>): Values<D> =>
  Object.fromEntries(Object.entries(values).filter(([name]) => Object.hasOwn(declared, name))) as Values<D>;

export const pick = <D extends Declared, K extends keyof D>(declared: D, ...names: K[]) =>
  Object.fromEntries(names.map((name) => [name, declared[name]])) as Pick<D, K>;

export const omit = <D extends Declared, K extends keyof D>(declared: D, ...names: K[]) =>
  Object.fromEntries(Object.entries(declared).filter(([name]) => !names.includes(name as K))) as Omit<D, K>;

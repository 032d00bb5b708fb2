/** Numbers, scales and units as tables write them. */
import { describe } from '../../../common';
import { readNumber } from '../../../settings/numbers';
import { type Note, skip } from './drafts';
import type { ImportOptions } from './types';

export type DecimalMark = ',' | '.' | undefined;

export const tidy = (value: number): number => Number(value.toPrecision(15));

/** The mark that a file's numbers show to be the decimal one, if they agree. */
export function decimalMarkOf(cells: string[]): DecimalMark {
  const marks = cells.flatMap(
    (cell) => /^-?(?:0|\d+(?=.(?:\d\d?|\d{4,})(?!\d)))([.,])\d+(?![\d.,])/.exec(cell)?.[1] ?? [],
  );
  return new Set(marks).size === 1 ? (marks[0] as DecimalMark) : undefined;
}

export function numberIn(text: string, mark: DecimalMark): number | undefined {
  const readings = readNumber(text.replace(/^[−–]/, '-').replace(/^(-?),/, '$10,'));
  if (!readings?.marked) return readings?.values[0];
  const [thousands, decimal] = readings.values;
  if (mark) return readings.marked === mark ? decimal : thousands;
  return skip(
    `${describe(text)} could mean ${thousands} or ${decimal}. Write it as ${thousands} or ${decimal.toFixed(4)}.`,
  );
}

/** `0.1`, `x0.1`, `/10`, `1/10` or `10^-1`. `scaling` is what a bare number does. */
export function scaleIn(text: string, mark: DecimalMark, scaling: ImportOptions['scaling']): number | undefined {
  const [, power] = /^10\s*(?:\^|\*\*)\s*\(?([-+]?\d\d?)\)?$/.exec(text) ?? [];
  if (power) return Number(`1e${power}`);
  const [, divides, multiplies, rest] = /^(?:(=?1?\s*[/÷])|([x×*])\s*)?(.*)$/s.exec(text) ?? [];
  const number = numberIn(rest, mark);
  if (number === undefined) return undefined;
  if (multiplies && scaling !== 'divide') return number;
  if (divides || scaling === 'divide') return tidy(1 / number);
  return scaling === 'power' ? Number(`1e${number}`) : number;
}

/** `10mV` is a scale of 10 and the unit mV. `1/min` is only a unit. */
export function unitIn(text: string, mark: DecimalMark, note: Note): { unit: string; scale?: number } {
  if (text.length > 40) return { unit: text };
  const [, divided, divisor] = /^(\D+?)\s*\/\s*(10+)$/.exec(text) ?? [];
  if (divided) return { unit: divided, scale: tidy(1 / Number(divisor)) };
  const [, number, unit] =
    /^([x×*]?\s*(?:1\/|10\^-?)?(?:[1-9]\d*|0)?(?:[.,]\d+)*(?:e-\d+)?)\s*[x×*]?\s*([\p{L}%‰°℃℉].*|)$/u.exec(text) ?? [];
  const scale = number && /\d/.test(number) ? scaleIn(number, mark, 'multiply') : undefined;
  if (scale) {
    if (!unit && scale !== 1) note('The unit is a bare number, which is taken as the scale.');
    return { unit, scale };
  }
  if (/^(?!1\/\D)[\d.,]|[x×*]\s*[\d.,]+\)?$/.test(text)) {
    note(
      `The unit ${describe(text)} seems to hold a scale, but which is unclear. The value is not scaled: set its scale.`,
    );
  }
  return { unit: text };
}

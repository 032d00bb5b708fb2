/** A row's `min` and `max`, from columns of their own or from a range such as `0~100`. */
import { describe } from '../../../common';
import { isScaledLimit, LIMIT, type Range, rangeIn } from './ranges';
import { numberIn, tidy } from './scales';
import type { Row } from './row';
import { labelsIn } from './words';

interface Scaling {
  scale: number;
  offset: number;
  unit: string;
  /** By another field. */
  isPowered: boolean;
}

function ownLimits({ cell, note }: Row): Range | undefined {
  const [min, max] = (['min', 'max'] as const).map((role) => {
    const match = LIMIT.exec(cell(role).slice(0, 60));
    if (cell(role) && !match) note(`Its ${role} ${describe(cell(role))} is not a number, and is not kept.`);
    return match;
  });
  return min || max ? { ends: [min?.[1], max?.[1]], unit: max?.[2] || min?.[2] || '' } : undefined;
}

/** Notes what gives neither labels nor limits. A bit has no `scaling`, and no limits. */
export function readValues(row: Row, scaling?: Scaling): { min?: number; max?: number } {
  const { values, layout, note } = row;
  const labelled = values.find(labelsIn);
  const own = scaling && ownLimits(row);
  const ranged = own ? undefined : values.find(rangeIn);
  if (values.some((text) => text !== labelled && text !== ranged))
    note('It has values that are no list such as 0=Off; 1=On, and no range such as 0~100. They are not kept.');
  const range = own ?? rangeIn(ranged ?? '');
  if (!range || !scaling) return {};

  const { scale, offset, unit, isPowered } = scaling;
  const unkept = (why: string) => (note(`Its range is not kept: ${why}. Set its min and max.`), {});
  if (range.unit && unit && !unit.toLowerCase().startsWith(range.unit.trim().toLowerCase()))
    return unkept(`it is in ${describe(range.unit)}, and the value in ${describe(unit)}`);
  const isPlain = scale === 1 && offset === 0 && !isPowered;
  const given = isPlain || range.unit || range.ends.some(isScaledLimit) ? 'scaled' : layout.ranges;
  if (!given) return unkept('it may be of the raw or of the scaled value, which the option ranges settles');
  if (given === 'raw' && isPowered) return unkept('it is of the raw value, whose scale is in another field');

  const texts = range.ends.map((text) => text?.replace(/[\s+]/g, ''));
  if (!layout.mark && texts.some((text) => /^\D?[1-9]\d{0,2}[.,]\d{3}$/.test(text ?? '')))
    return unkept('its point or comma may mark thousands or decimals');
  const ends = texts.map((text) => (text === undefined ? undefined : (numberIn(text, layout.mark) ?? NaN)));
  if (ends.some(Number.isNaN)) return unkept('it is not plainly two numbers');
  const [min, max] = given === 'raw' ? ends.map((end) => (end === undefined ? end : tidy(end * scale + offset))) : ends;
  const isReversed = min !== undefined && max !== undefined ? min > max : given === 'raw' && scale < 0;
  return isReversed ? { min: max, max: min } : { min, max };
}

/** How files write a limit, or a range such as `0~100`. */
const NUMBER = String.raw`[-+−–]?\s?(?:0x[\da-f]+|\d+(?:[.,]\d+)*)`;
const UNIT = String.raw`(?:[\p{L}%‰°℃℉][\p{L}%°/²³ ]{0,11})?`;
const RANGE = new RegExp(
  String.raw`^(?:(${NUMBER})\s*?${UNIT}?\s*(?:[~～–—…-]|\.{2,3}|\bto\b|\bbis\b)\s*(${NUMBER})|\[(${NUMBER})(?:;|, |~)\s*(${NUMBER})\]|\[(-?\d+),(-?\d+)\])\s*(${UNIT})$`,
  'iu',
);
export const LIMIT = new RegExp(String.raw`^(${NUMBER})\s*(${UNIT})$`, 'iu');

export interface Range {
  ends: (string | undefined)[];
  unit: string;
}

export function rangeIn(text: string): Range | undefined {
  const match = text.length <= 60 ? RANGE.exec(text) : null;
  return match ? { ends: match.slice(1, 7).filter(Boolean), unit: match[7] } : undefined;
}

/** A raw value is a whole number. */
export const isScaledLimit = (text = ''): boolean => /\d[.,](\d\d?|\d{4,})(?!\d)/.test(text);

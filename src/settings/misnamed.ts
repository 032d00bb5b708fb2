import type { RawSettings } from './reader';

/** A key that is no setting, but looks like the setting `meant`. */
export interface Misnamed {
  key: string;
  meant: string;
}

/** In a shorter name, one wrong letter makes another word. */
const SHORTEST_WITH_TYPO = 6;

const spelling = (key: string) => key.toLowerCase().replace(/[\s_-]/g, '');

/** One letter added, dropped or changed, or two neighbours swapped. */
function oneTypoApart(a: string, b: string): boolean {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  const sameFrom = (inA: number, inB: number) => a.slice(at + inA) === b.slice(at + inB);
  const swapped = a[at] === b[at + 1] && a[at + 1] === b[at] && sameFrom(2, 2);
  return sameFrom(1, 1) || sameFrom(1, 0) || sameFrom(0, 1) || swapped;
}

/**
 * The keys of `raw` that look like one of `known`: in another case, with separators, with one typo, or by another
 * program's name for it. `aliases` gives those names for each setting. A key is left out if it has no value, or if
 * `raw` also gives the setting by its right name. The caller decides whether to obey, warn or refuse.
 */
export function misnamedKeys(
  raw: RawSettings,
  known: readonly string[],
  aliases: Readonly<Record<string, readonly string[]>> = {},
): Misnamed[] {
  const isGiven = (key: string) => raw[key] !== undefined && raw[key] !== null && raw[key] !== '';
  return Object.keys(raw).flatMap((key) => {
    if (known.includes(key) || !isGiven(key)) return [];
    const spelt = spelling(key);
    const meant =
      known.find((name) => spelling(name) === spelt) ??
      Object.keys(aliases).find((name) => aliases[name].some((alias) => spelling(alias) === spelt)) ??
      known.find((name) => name.length >= SHORTEST_WITH_TYPO && oneTypoApart(spelling(name), spelt));
    return meant === undefined || isGiven(meant) ? [] : [{ key, meant }];
  });
}

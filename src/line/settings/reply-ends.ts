import { describe } from '../../common';
import type { Reader } from '../../settings/reader';

const MOST_ENDS = 64;
const LONGEST_END = 256;

function listOf(value: unknown): unknown {
  if (typeof value !== 'string') return value;
  if (!/^\s*\[/.test(value))
    return value
      .split(/[,\n]/)
      .map((end) => end.trim())
      .filter(Boolean);
  try {
    return JSON.parse(value);
  } catch {
    return undefined;
  }
}

/** The texts that end a reply: a list, JSON, or one text with commas between them. */
export function readReplyEnds(read: Reader, value: unknown): string[] {
  if (!read.has('replyEnds')) return [];
  const list = listOf(typeof value === 'string' ? read.text('replyEnds', '') : value);
  if (!Array.isArray(list) || list.length > MOST_ENDS) {
    read.reject('replyEnds', 'INVALID', `which is no list of up to ${MOST_ENDS} texts. Give one, as in "OK, ERROR".`);
    return [];
  }
  const isEnd = (end: unknown): end is string => typeof end === 'string' && end !== '' && end.length <= LONGEST_END;
  for (const end of list.filter((item) => !isEnd(item)).slice(0, 1)) {
    read.reject('replyEnds', 'INVALID', `which holds ${describe(end)}. Give texts of 1 to ${LONGEST_END} characters.`);
  }
  return list.filter(isEnd);
}

/** Byte strings as people type them: `\r\n`, `\x02`, `0x0d0a`, `0D 0A`, plain text, or a list of bytes. */
import type { ErrorCode } from '../common';
import { describe } from '../common/describe';

/** `why` continues a sentence that has named the setting and its value. */
export type ReadBytes = { bytes: number[] } | { code: ErrorCode; why: string };

export const MOST_BYTES = 4096;

const ESCAPES = new Map(Object.entries({ n: 10, r: 13, t: 9, e: 27, f: 12, '0': 0, '\\': 92 }));
const TOO_LONG: ReadBytes = { code: 'OUT_OF_RANGE', why: `which is too long. Give at most ${MOST_BYTES} bytes.` };

const isByte = (value: unknown): value is number => typeof value === 'number' && (value & 0xff) === value;
const pairs = (digits: string) => (digits.match(/../g) ?? []).map((pair) => parseInt(pair, 16));

function readHex(text: string): ReadBytes {
  const groups = text.split(/[\s,]+|(?=0x)/i).map((group) => group.replace(/^0x/i, ''));
  if (!groups.every((group) => /^([0-9a-f]|([0-9a-f]{2})+)$/i.test(group))) {
    return {
      code: 'INVALID',
      why: 'which starts as hex but is not whole bytes. Give two digits a byte, as in 0x0d0a.',
    };
  }
  return { bytes: groups.flatMap((group) => pairs(group.padStart(2, '0'))) };
}

export function readEscaped(text: string): ReadBytes {
  const bytes: number[] = [];
  for (const [piece] of text.matchAll(/\\x[0-9a-fA-F]{2}|\\.?|[^\\]+/gs)) {
    const escaped = piece.length === 4 ? parseInt(piece.slice(2), 16) : ESCAPES.get(piece.slice(1));
    if (!piece.startsWith('\\')) bytes.push(...new TextEncoder().encode(piece));
    else if (escaped !== undefined) bytes.push(escaped);
    else {
      const why = 'which has an unknown escape. Use \\r, \\n, \\t, \\e, \\f, \\0, \\x and two hex digits, or \\\\.';
      return { code: 'INVALID', why };
    }
  }
  return { bytes };
}

function ambiguous(text: string, meaning: string, spelling: string): ReadBytes {
  const asText = `\\x${text.charCodeAt(0).toString(16)}${text.slice(1)}`;
  const remedy =
    text.length > 16 ? 'Put 0x before hex, or give the first character of a text as \\x and its code.' : '';
  return {
    code: 'AMBIGUOUS',
    why: `which could be text or ${meaning}. ${remedy || `Write ${spelling} for ${meaning}, or ${asText} for the text.`}`,
  };
}

function readText(text: string): ReadBytes {
  if (text.length > 5 * MOST_BYTES) return TOO_LONG;
  const trimmed = text.trim();
  if (/^0x[0-9a-f]/i.test(trimmed) || /^[0-9a-f]{2}([ ,]+[0-9a-f]{2})+$/i.test(trimmed)) return readHex(trimmed);
  if (/^([0-9a-f]{2})+$/i.test(text)) return ambiguous(text, 'hex', `0x${text}`);
  if (/^(<?(CR|LF)>?[ +]?){1,2}$/.test(text)) {
    return ambiguous(
      text,
      'a line end',
      text
        .replace('CR', '\\r')
        .replace('LF', '\\n')
        .replace(/[<> +]/g, ''),
    );
  }
  return readEscaped(text);
}

function readList(list: ArrayLike<unknown>): ReadBytes {
  if (list.length > MOST_BYTES) return TOO_LONG;
  const items = Array.from(list);
  if (items.every(isByte)) return { bytes: items };
  const bad = items.find((item) => !isByte(item));
  return { code: 'INVALID', why: `which holds ${describe(bad)}. Give whole numbers from 0 to 255.` };
}

export function readBytes(value: unknown): ReadBytes {
  if (typeof value === 'string') {
    const read = readText(value);
    return 'bytes' in read && read.bytes.length > MOST_BYTES ? TOO_LONG : read;
  }
  if (isByte(value)) return { bytes: [value] };
  if (Array.isArray(value)) return readList(value);
  // Not instanceof: a function node has its own Uint8Array.
  if (ArrayBuffer.isView(value)) return readList(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
  return { code: 'INVALID', why: 'which is not bytes. Give text such as \\r\\n, hex such as 0x0d0a, or a Buffer.' };
}

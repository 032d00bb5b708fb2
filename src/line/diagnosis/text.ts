/** What a sample of received bytes says of its sender. */

/** In text, by how sure a sign each is. */
const USUAL = ['\r\n', '\n', '\r', '\x03', '\x04', '\0'].map((text) => Buffer.from(text, 'latin1'));
const ESCAPES: Partial<Record<number, string>> = { 0x00: '\\0', 0x09: '\\t', 0x0a: '\\n', 0x0d: '\\r', 0x5c: '\\\\' };

const isPrintable = (byte: number) => byte > 0x20 && byte < 0x7f;
const isWordy = (byte: number) => /[\w .,+-]/.test(String.fromCharCode(byte));

/** As it is typed in the form. */
export const typed = (bytes: Iterable<number>): string =>
  Array.from(
    bytes,
    (byte) =>
      ESCAPES[byte] ?? (isPrintable(byte) ? String.fromCharCode(byte) : `\\x${byte.toString(16).padStart(2, '0')}`),
  ).join('');

const isUsual = (byte: number) => USUAL.some((usual) => usual.includes(byte));
const isPlain = (byte: number) => isPrintable(byte) || [0x02, 0x09, 0x20].includes(byte) || isUsual(byte);

export function isText(sample: Buffer): boolean {
  return sample.filter(isPlain).length >= 0.9 * sample.length && sample.filter(isPrintable).length >= sample.length / 3;
}

const hasOddParity = (byte: number): boolean => byte > 0 && !hasOddParity(byte & (byte - 1));

/** A faster sender's word is over before ours, whose last bits are then those of the idle line. No text is all such. */
export const isHurried = (sample: number[] | Buffer): boolean =>
  sample.length >= 4 && [...sample].every((byte) => byte >= 0xe0);

/** The format of 7 data bits in which the sample is lines of text, if its eighth bits are their parity. */
export function formatOfText(sample: Iterable<number>): string | undefined {
  const bytes = [...new Set(sample)];
  const text = bytes.map((byte) => byte & 0x7f);
  // A few bytes of binary data can look so by chance.
  const enough = bytes.length >= [12, 5, 3][Number(text.includes(0x0a)) + Number(text.includes(0x0d))];
  if (!enough || bytes.every((byte) => byte < 0x80) || text.includes(0) || !text.every(isPlain)) return undefined;
  if (bytes.every(hasOddParity)) return '7O1';
  if (!bytes.some(hasOddParity)) return '7E1';
  return bytes.every((byte) => byte >= 0x80) ? '7N2' : undefined;
}

/** What seems to end the messages in `sample`. `lastBytes` has the byte before each pause. */
export function suggestDelimiter(sample: Buffer, lastBytes: number[]): Buffer | undefined {
  const text = isText(sample);
  const usual = text && USUAL.find((candidate) => sample.includes(candidate));
  if (usual) return usual;
  const [last] = lastBytes;
  if (!lastBytes.length || lastBytes.some((byte) => byte !== last)) return undefined;
  // Equal messages end alike too, so one counts only if it is a mark in text, or the messages differ.
  if (text) return isWordy(last) ? undefined : Buffer.of(last);
  const first = sample.subarray(0, sample.indexOf(last) + 1);
  const repeats = Buffer.alloc(sample.length, first).equals(sample);
  const onlyAtEnds = sample.filter((byte) => byte === last).length === lastBytes.length;
  return lastBytes.length > 1 && onlyAtEnds && !repeats ? Buffer.of(last) : undefined;
}

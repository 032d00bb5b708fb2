/** One thing for a far end to do. `value` is a byte, a count of bytes, or a gap in milliseconds. */
export interface Step {
  kind: 'byte' | 'count' | 'gap' | 'break' | 'p' | 'f' | 'n' | 'a';
  value: number;
}

export function parseTokens(text: string): Step[] {
  return text.split(/\s+/).filter(Boolean).flatMap(parseToken);
}

export const byteSteps = (bytes: Uint8Array): Step[] => Array.from(bytes, (value) => ({ kind: 'byte', value }));

export function parseHex(text: string): Buffer {
  const digits = text.replace(/\s+/g, '');
  if (!isHex(digits))
    throw new RangeError(`"${text}" is not a list of hex bytes. Write two digits each, as in "01 0A".`);
  return Buffer.from(digits, 'hex');
}

const isHex = (text: string) => text.length % 2 === 0 && /^[0-9a-f]+$/i.test(text);

function parseToken(token: string): Step[] {
  if (isHex(token)) return byteSteps(Buffer.from(token, 'hex'));
  if (token === 'break') return [{ kind: 'break', value: 0 }];
  const value = token.slice(token.indexOf('=') + 1);
  if (/^gap=\d+(\.\d+)?$/.test(token)) return [{ kind: 'gap', value: Number(value) / 1000 }];
  if (/^count=\d+$/.test(token)) return Number(value) > 0 ? [{ kind: 'count', value: Number(value) }] : [];
  if (/^[pfna]=[0-9a-fA-F]{2}$/.test(token)) return [{ kind: token[0] as Step['kind'], value: parseInt(value, 16) }];
  throw new RangeError(
    `The far end cannot send "${token}". Use hex bytes, gap=MICROSECONDS, count=N, break, p=HH, f=HH, n=HH or a=HH.`,
  );
}

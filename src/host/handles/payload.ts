import { types } from 'node:util';
import { describe, Max3109Error } from '../../common';
import type { PayloadSettings } from '../../line/settings';

type Encoding = PayloadSettings['encoding'];

const FOREIGN = { utf8: /\p{Surrogate}/u, latin1: /[\u{100}-\u{10ffff}]/u, ascii: /[\u{80}-\u{10ffff}]/u };

const invalid = (message: string) => new Max3109Error('INVALID', message);

/** The bytes to send for a payload, with the port's suffix. Always a copy. */
export function encodePayload(payload: unknown, { encoding, append }: PayloadSettings): Buffer {
  const raw = types.isAnyArrayBuffer(payload) ? new Uint8Array(payload) : payload;
  return Buffer.concat([types.isUint8Array(raw) ? raw : encodeText(textOf(raw), encoding), Buffer.from(append)]);
}

function textOf(payload: unknown): string {
  const remedy = 'Send a text, a Buffer, a number or plain data.';
  switch (typeof payload) {
    case 'string':
    case 'number':
    case 'boolean':
    case 'bigint':
      return String(payload);
    case 'object':
      if (ArrayBuffer.isView(payload)) throw invalid('payload is a typed array of more than bytes. Send a Buffer.');
      try {
        return JSON.stringify(payload).toString();
      } catch (error) {
        throw invalid(`payload cannot be written as JSON (${(error as Error).message.split('\n')[0]}). ${remedy}`);
      }
    default:
      throw invalid(`payload is a ${typeof payload}. ${remedy}`);
  }
}

/** Node.js would quietly change or drop what does not fit. */
function encodeText(text: string, encoding: Encoding): Buffer {
  if (encoding === 'hex') {
    const groups = text.split(/[\s,:]+/).map((group) => group.replace(/^0x(?=.)/i, ''));
    if (groups.every((group) => group.length % 2 === 0 && !/[^0-9a-f]/i.test(group)))
      return Buffer.from(groups.join(''), 'hex');
    throw invalid(
      `payload is ${describe(text)}, but encoding is hex. Give pairs of hex digits, as in "01 0A", or a Buffer.`,
    );
  }
  const foreign = FOREIGN[encoding].exec(text);
  if (!foreign) return Buffer.from(text, encoding);
  throw invalid(
    `payload has ${describe(foreign[0])} at position ${foreign.index}, which ${encoding} cannot carry. ` +
      'Change the text or the encoding, or send a Buffer.',
  );
}

import { describe, listed, Max3109Error } from '../common';
import { MAX_RTU_FRAME, rtuFrame } from '../modbus/framing';
import { transact } from '../modbus/master';
import { requestLength } from '../modbus/pdu';
import type { Port } from '../host';
import { MOST_BYTES, readEscaped } from '../settings/bytes';

const LINE_ENDS = { text: '', crlf: '\\r\\n', lf: '\\n', cr: '\\r' };
/** How what was typed is read: as text with or without a line end, as hex, or as hex that gets a Modbus CRC. */
export const SPELLINGS = [...Object.keys(LINE_ENDS), 'hex', 'modbus'];
/** The flow's requests stay off the line until the reply has come, or for this long. */
const HOLD_MS = 500;
const TIMEOUT_MS = 1000;

export const HAD_CRC = 'It already ended in its CRC, so none was added.';

const invalid = (message: string) => new Max3109Error('INVALID', message);

function fromHex(typed: string): Buffer {
  const groups = typed.split(/[\s,:]+/).map((group) => group.replace(/^0x(?=.)/i, ''));
  const bad = groups.find((group) => !/^([0-9a-f]{2})*$/i.test(group));
  if (bad !== undefined) throw invalid(`${describe(bad)} is not hex bytes. Give two digits a byte, as in 01 0A.`);
  return Buffer.from(groups.join(''), 'hex');
}

function fromText(typed: string, lineEnd: string): Buffer {
  const parts = [typed, lineEnd].map((part) => {
    const read = readEscaped(part);
    if ('why' in read) throw invalid(`The text is ${describe(typed)}, ${read.why}`);
    return Buffer.from(read.bytes);
  });
  return Buffer.concat(parts);
}

/** A request's last value may be its CRC by chance, so one that has just the length of its function has none. */
function endsInCrc(typed: Buffer): boolean {
  if (typed.length < 4 || typed.length > MAX_RTU_FRAME) return false;
  return (
    requestLength(typed.subarray(1)) !== typed.length - 1 && rtuFrame(typed[0], typed.subarray(1, -2)).equals(typed)
  );
}

function withCrc(body: Buffer): Buffer {
  if (endsInCrc(body)) return body;
  if (body.length >= 2 && body.length <= MAX_RTU_FRAME - 2) return rtuFrame(body[0], body.subarray(1));
  throw invalid(`A Modbus frame has 2 to ${MAX_RTU_FRAME - 2} bytes before its CRC, as in 01 03 00 00 00 01.`);
}

/** The bytes for what a user typed. Nothing is added but what `spelling` names. */
export function typedBytes(typed: unknown, spelling: unknown): Buffer {
  if (typeof typed !== 'string' || typed.length > 4 * MOST_BYTES) {
    throw invalid(`What is to be sent is ${describe(typed)}. Give a text of at most ${4 * MOST_BYTES} characters.`);
  }
  if (typeof spelling !== 'string' || !SPELLINGS.includes(spelling)) {
    throw invalid(`${describe(spelling)} is no way to send. Choose ${listed(SPELLINGS)}.`);
  }
  if (spelling === 'modbus') return withCrc(fromHex(typed));
  const bytes = spelling === 'hex' ? fromHex(typed) : fromText(typed, LINE_ENDS[spelling as keyof typeof LINE_ENDS]);
  if (!bytes.length) throw invalid('There is nothing to send.');
  return bytes;
}

/** Sends in its turn, and leaves the line free for a reply. A Modbus request fails as a node's would. */
export async function sendTyped(
  port: Port,
  typed: unknown,
  spelling: unknown,
  signal: AbortSignal,
): Promise<{ hadCrc: boolean }> {
  const bytes = typedBytes(typed, spelling);
  const claim = port.claim(signal, 'guest');
  if (spelling !== 'modbus') await claim.send(bytes, HOLD_MS);
  else await transact(claim, bytes[0], bytes.subarray(1, -2), { timeoutMs: TIMEOUT_MS, retries: 0 });
  return { hadCrc: spelling === 'modbus' && endsInCrc(fromHex(String(typed))) };
}

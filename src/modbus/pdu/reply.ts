import { CodecError } from './error';
import { functionOf, MEI_IDENTIFICATION, usualReplyLength } from './functions';
import { hex } from './hex';

function misfit(reply: Uint8Array, why: string): CodecError {
  return new CodecError(
    'reply',
    `The reply ${hex(reply)} does not answer the request: ${why}. ` +
      'If it is a late reply to an earlier request, raise timeoutMs or guardMs; otherwise see the manual of the device.',
  );
}

/**
 * The data bytes of a normal reply to function code 1 to 6, 15, 16, 22 or 23; for a write, what it confirms.
 * Both arguments are PDUs. Throws a CodecError if the reply belongs to some other request.
 */
export function replyData(request: Uint8Array, reply: Uint8Array): Uint8Array {
  const fc = request[0];
  if (reply[0] !== fc) throw misfit(reply, `its function code is not ${fc}`);
  if (functionOf(request)?.maxRead) {
    const count = usualReplyLength(request) - 2;
    if (reply[1] !== count || reply.length !== count + 2) throw misfit(reply, `it should hold ${count} data bytes`);
    return reply.subarray(2);
  }
  const confirmation = request.subarray(0, usualReplyLength(request));
  if (reply.length !== confirmation.length || confirmation.some((byte, i) => byte !== reply[i])) {
    throw misfit(reply, `it should be ${hex(confirmation)}`);
  }
  return reply.subarray(1);
}

/** Leaves out the bits that pad the last byte. */
export function unpackBits(data: Uint8Array, quantity: number): boolean[] {
  return Array.from({ length: quantity }, (_, i) => ((data[i >> 3] >> (i & 7)) & 1) === 1);
}

const OBJECT_NAMES = [
  'vendorName',
  'productCode',
  'revision',
  'vendorUrl',
  'productName',
  'modelName',
  'userApplicationName',
];

export interface Identification {
  /** Standard objects by name, others by number. Each byte is one character. */
  objects: Record<string, string>;
  /** The object to ask for next, if more follow. */
  nextObjectId?: number;
}

/** One reply to function code 43/14. If more follow, they must start past the object `after`. */
export function decodeIdentification(reply: Uint8Array, after: number): Identification {
  if (reply.length < 7 || reply[0] !== 43 || reply[1] !== MEI_IDENTIFICATION) {
    throw misfit(reply, 'it is not a device identification');
  }
  const objects: Record<string, string> = {};
  let at = 7;
  for (let left = reply[6]; left > 0; left--) {
    const end = at + 2 + (reply[at + 1] ?? 0);
    if (end > reply.length) throw misfit(reply, 'it ends inside an object');
    objects[OBJECT_NAMES[reply[at]] ?? reply[at]] = String.fromCharCode(...reply.subarray(at + 2, end));
    at = end;
  }
  if (at !== reply.length) throw misfit(reply, 'bytes follow its last object');
  if (reply[4] !== 0xff) return { objects };
  // Asking on would never end.
  if (reply[5] <= after) throw misfit(reply, `it says that more follows from object ${reply[5]}, which is no step on`);
  return { objects, nextObjectId: reply[5] };
}

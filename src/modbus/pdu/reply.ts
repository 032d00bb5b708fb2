import { CodecError } from './error';
import { functionOf, MEI_IDENTIFICATION, startAlike, usualReplyLength } from './functions';
import { hex } from './hex';
import { inWords } from './wide';

function misfit(reply: Uint8Array, why: string): CodecError {
  return new CodecError(
    'reply',
    `The reply ${hex(reply)} does not answer the request: ${why}. ` +
      'If it is a late reply to an earlier request, raise timeoutMs or guardMs; otherwise see the manual of the device.',
  );
}

/** A write's confirmation that has the request's address, but another value. */
export class ChangedError extends CodecError {
  /** The register, the coil, or the two masks. */
  readonly confirmed: (number | boolean)[];

  constructor(request: Uint8Array, reply: Uint8Array) {
    const valuesOf = (pdu: Uint8Array) =>
      (pdu[0] === 22 ? [3, 5] : [3])
        .map((at) => (pdu[at] << 8) | pdu[at + 1])
        .map((word) => (pdu[0] === 5 ? word !== 0 : word));
    const shown = (pdu: Uint8Array) =>
      valuesOf(pdu)
        .map((value) => (typeof value === 'number' ? value : value ? 'on' : 'off'))
        .join(' and ');
    super(
      'reply',
      `The device took ${shown(reply)}, not ${shown(request)}, at address ${(request[1] << 8) | request[2]}. ` +
        'It may keep values to a range or a step of its own: see its manual.',
    );
    this.confirmed = valuesOf(reply);
  }
}

/** A coil that was turned on and is confirmed as anything but 0 has not changed: that reply is malformed. */
function confirmsOther(request: Uint8Array, reply: Uint8Array): boolean {
  if (![5, 6, 22].includes(request[0]) || reply.length !== request.length || !startAlike(request, reply, 3))
    return false;
  return request[0] !== 5 || !(request[3] | request[4]) !== !(reply[3] | reply[4]);
}

/**
 * The data bytes of a normal reply to function code 1 to 6, 15, 16, 22 or 23; for a write, what it confirms.
 * Both arguments are PDUs. Throws a CodecError if the reply belongs to some other request.
 */
export function replyData(request: Uint8Array, reply: Uint8Array, wordsEach = 1): Uint8Array {
  const fc = request[0];
  if (reply[0] !== fc) throw misfit(reply, `its function code is not ${fc}`);
  if (functionOf(request)?.maxRead) {
    const count = usualReplyLength(inWords(request, wordsEach)) - 2;
    if (reply[1] === count && reply.length === count + 2) return reply.subarray(2);
    const looksWide = fc > 2 && wordsEach === 1 && [2 * count, 4 * count].includes(reply[1]);
    const hint = looksWide ? ' (if its registers have 32 or 64 bits, read them as fields with wide)' : '';
    throw misfit(reply, `it should hold ${count} data bytes${hint}`);
  }
  const confirmation = request.subarray(0, usualReplyLength(request));
  if (reply.length !== confirmation.length || confirmation.some((byte, i) => byte !== reply[i])) {
    if (confirmsOther(request, reply)) throw new ChangedError(request, reply);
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

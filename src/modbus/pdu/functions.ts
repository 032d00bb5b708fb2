/** The one table of function codes, and what follows from it. Every length here is that of a PDU. */

/** Set in the function code of an exception reply. */
export const EXCEPTION_BIT = 0x80;
/** The interface of function code 43 that reads a device's identification. */
export const MEI_IDENTIFICATION = 14;

type Table = 'holding' | 'input' | 'coil' | 'discrete';
/** How long a PDU says that it is. A lower bound while its bytes are too few to say. */
type Length = (pdu: Uint8Array) => number;

export interface ModbusFunction {
  name: string;
  table?: Table;
  /** It is known to change nothing. Diagnostics can restart a device, so they are no read. */
  isRead?: true;
  /** The master builds it from a request's settings. The others are sent only as raw data. */
  isBuilt?: true;
  request: number | Length;
  /** Absent where the reply does not state its length. */
  reply?: number | Length;
  /** Registers or bits that one request may read, and may write. */
  maxRead?: number;
  maxWrite?: number;
  /** Where a request has the byte count of the values that it writes, just behind their quantity. */
  countAt?: number;
  /** How many of the request's first bytes a normal reply repeats. */
  repeats?: number;
  /** A normal reply can be a copy of the request. */
  mirrors?: true;
}

const wordAt = (pdu: Uint8Array, at: number) => (pdu[at] << 8) | pdu[at + 1];
const countedAt = (at: number) => (pdu: Uint8Array) => at + 1 + (pdu.length > at ? pdu[at] : 0);
const counted = countedAt(1);
const fifoLength = (pdu: Uint8Array) => 3 + (pdu.length > 2 ? wordAt(pdu, 1) : 0);

function identificationLength(pdu: Uint8Array): number {
  let end = 7;
  for (let left = pdu.length > 6 ? pdu[6] : 0; left > 0; left--) {
    if (end + 2 > pdu.length) return end + 2;
    end += 2 + pdu[end + 1];
  }
  return end;
}

const READ = { isRead: true, isBuilt: true, request: 5, reply: counted } as const;
const WRITE_ONE = { isBuilt: true, request: 5, reply: 5, maxWrite: 1, repeats: 5, mirrors: true } as const;
const WRITE_MANY = { isBuilt: true, request: countedAt(5), reply: 5, countAt: 5, repeats: 5 } as const;

const FUNCTIONS = {
  1: { name: 'read coils', table: 'coil', ...READ, maxRead: 2000 },
  2: { name: 'read discrete inputs', table: 'discrete', ...READ, maxRead: 2000 },
  3: { name: 'read holding registers', table: 'holding', ...READ, maxRead: 125 },
  4: { name: 'read input registers', table: 'input', ...READ, maxRead: 125 },
  5: { name: 'write coil', table: 'coil', ...WRITE_ONE },
  6: { name: 'write register', table: 'holding', ...WRITE_ONE },
  7: { name: 'read exception status', isRead: true, request: 1, reply: 2 },
  // Most replies are as long as the request, but some give statistics, and makers add their own.
  8: { name: 'diagnostics', request: 5, repeats: 3, mirrors: true },
  11: { name: 'read event counter', isRead: true, request: 1, reply: 5 },
  12: { name: 'read event log', isRead: true, request: 1, reply: counted },
  15: { name: 'write coils', table: 'coil', ...WRITE_MANY, maxWrite: 1968 },
  16: { name: 'write registers', table: 'holding', ...WRITE_MANY, maxWrite: 123 },
  17: { name: 'report server id', isRead: true, request: 1, reply: counted },
  20: { name: 'read file record', isRead: true, request: counted, reply: counted },
  21: { name: 'write file record', request: counted, reply: counted, mirrors: true },
  22: { name: 'mask write register', table: 'holding', isBuilt: true, request: 7, reply: 7, repeats: 7, mirrors: true },
  23: {
    name: 'read and write registers',
    table: 'holding',
    isBuilt: true,
    request: countedAt(9),
    reply: counted,
    countAt: 9,
    maxRead: 125,
    maxWrite: 121,
  },
  24: { name: 'read FIFO queue', isRead: true, request: 3, reply: fifoLength },
  43: { name: 'read identification', isRead: true, isBuilt: true, request: 4, reply: identificationLength },
} as const satisfies Record<number, ModbusFunction>;

type Functions = typeof FUNCTIONS;
type CodeWith<Key> = { [Code in keyof Functions]: Key extends keyof Functions[Code] ? Code : never }[keyof Functions];

// Rows of one shape in an array, since the receiver looks here for each chunk and the service runs unoptimised.
const BY_CODE: (ModbusFunction | undefined)[] = Array.from({ length: 256 }, (_, code) => {
  const row = (FUNCTIONS as Partial<Record<number, ModbusFunction>>)[code];
  if (!row) return undefined;
  const { name, table, isRead, isBuilt, request, reply, maxRead, maxWrite, countAt, repeats, mirrors } = row;
  return { name, table, isRead, isBuilt, request, reply, maxRead, maxWrite, countAt, repeats, mirrors };
});

const codesWith = <Key extends keyof ModbusFunction>(key: Key) =>
  [...BY_CODE.keys()].filter((code) => BY_CODE[code]?.[key]) as CodeWith<Key>[];
const limits = <Key extends 'maxRead' | 'maxWrite'>(key: Key) =>
  Object.fromEntries(codesWith(key).map((code) => [code, BY_CODE[code]?.[key]])) as Record<CodeWith<Key>, number>;

export type FunctionCode = CodeWith<'isBuilt'>;
export const FUNCTION_CODES: readonly FunctionCode[] = codesWith('isBuilt');
export const MAX_READ = limits('maxRead');
export const MAX_WRITE = limits('maxWrite');

/** Undefined for an exception, and for a function whose layout is not known. */
export const functionOf = (pdu: Uint8Array): ModbusFunction | undefined =>
  pdu[0] === 43 && pdu.length > 1 && pdu[1] !== MEI_IDENTIFICATION ? undefined : BY_CODE[pdu[0]];

export const tableOf = (fc: number): Table => BY_CODE[fc]?.table ?? 'holding';

/** True only for a request known to change nothing. */
export const isRead = (pdu: Uint8Array): boolean => !!functionOf(pdu)?.isRead && (pdu[0] !== 43 || pdu.length > 1);

const measure = (length: number | Length | undefined, pdu: Uint8Array) =>
  typeof length === 'function' ? length(pdu) : length;

/** The length of the request that `pdu` begins with, by its own account. Undefined if its layout is not known. */
export const requestLength = (pdu: Uint8Array): number | undefined =>
  pdu.length ? measure(functionOf(pdu)?.request, pdu) : 1;

/** The same for a reply. */
export const replyLength = (pdu: Uint8Array): number | undefined =>
  !pdu.length || pdu[0] & EXCEPTION_BIT ? 2 : measure(functionOf(pdu)?.reply, pdu);

/** The data bytes that carry so many registers or bits of a function's table. */
export const dataLength = (fc: number, quantity: number): number =>
  tableOf(fc) === 'coil' || tableOf(fc) === 'discrete' ? Math.ceil(quantity / 8) : 2 * quantity;

/** As `dataLength`, but a register may also have 32 or 64 bits, as on Enron and Daniel devices. */
function mayCarry(fc: number, quantity: number, bytes: number): boolean {
  const usual = dataLength(fc, quantity);
  return bytes === usual || (usual === 2 * quantity && (bytes === 2 * usual || bytes === 4 * usual));
}

/** False once the bytes show a quantity or a byte count that no master sends, so that they are more likely a reply. */
export function isPlausibleRequest(pdu: Uint8Array): boolean {
  const { countAt, maxRead } = functionOf(pdu) ?? {};
  if (countAt) return pdu.length <= countAt || mayCarry(pdu[0], wordAt(pdu, countAt - 2), pdu[countAt]);
  return !maxRead || pdu.length < 5 || (wordAt(pdu, 3) >= 1 && wordAt(pdu, 3) <= maxRead);
}

/** The length of the usual reply, or 0 if the request does not settle it. */
export function usualReplyLength(request: Uint8Array): number {
  const known = functionOf(request);
  if (known?.maxRead) return request.length < 5 ? 0 : 2 + dataLength(request[0], wordAt(request, 3));
  if (typeof known?.reply === 'number') return known.reply;
  return known?.mirrors && !known.reply ? request.length : 0;
}

/** Whether a normal reply to the request can be this long. */
export function isReplyLength(request: Uint8Array, length: number): boolean {
  const usual = usualReplyLength(request);
  if (!usual || length === usual) return true;
  return !!functionOf(request)?.maxRead && mayCarry(request[0], wordAt(request, 3), length - 2);
}

/** Whether the first `count` bytes are the same, as far as both go. */
export function startAlike(a: Uint8Array, b: Uint8Array, count: number): boolean {
  const end = Math.min(count, a.length, b.length);
  for (let at = 0; at < end; at++) if (a[at] !== b[at]) return false;
  return true;
}

export const isCopy = (a: Uint8Array, b: Uint8Array): boolean => a.length === b.length && startAlike(a, b, a.length);

/** Whether a right reply can be a copy of the request, so that only its timing tells it from an echo or a retry. */
export function mayMirror(request: Uint8Array): boolean {
  const known = functionOf(request);
  if (!known || known.mirrors) return true;
  // A read of 17 to 24 bits, at some addresses.
  return usualReplyLength(request) === request.length && replyLength(request) === request.length;
}

/** Whether a whole reply has the function code, the length and, for a write, the address and value of `request`. */
export function answers(request: Uint8Array, reply: Uint8Array): boolean {
  if (reply[0] !== request[0]) return reply[0] === (request[0] | EXCEPTION_BIT);
  const known = functionOf(request);
  if (!known || (known.mirrors && isCopy(request, reply))) return true;
  return (!known.reply || isReplyLength(request, reply.length)) && startAlike(request, reply, known.repeats ?? 0);
}

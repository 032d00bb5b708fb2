import { writeIn } from '../slave/bank';
import { decodeRequest, Exception, isRead, requestLength, tableOf } from '../pdu';
import type { ForwardingSettings } from './forwarding-settings';

export interface Blocked {
  exception: number;
  message: string;
}

const within = ([low, high]: [number, number], value: number) => value >= low && value <= high;

/** Why `readOnly` or `writable` keeps a request off the line. Only what is known to be a read counts as one. */
export function guardWrite(
  { readOnly, writable }: Pick<ForwardingSettings, 'readOnly' | 'writable'>,
  unit: number,
  pdu: Uint8Array,
): Blocked | undefined {
  if (!readOnly && !writable) return undefined;
  const refuse = (exception: number, why: string) => ({
    exception,
    message: `A client's function code ${pdu[0]} for unit ${unit} was refused: ${why}`,
  });
  if (isRead(pdu)) {
    // A device that cuts frames by their length would take what follows a read for a request of its own.
    const tooLong = pdu.length > (requestLength(pdu) ?? Infinity);
    return tooLong ? refuse(Exception.ILLEGAL_DATA_VALUE, 'it is longer than such a read can be.') : undefined;
  }
  if (readOnly || !writable) return refuse(Exception.ILLEGAL_FUNCTION, 'Read only (readOnly) is on.');

  const entries = writable.filter(({ units }) => within(units, unit));
  if (entries.some(({ table, addresses }) => !table && !addresses)) return undefined;
  const request = decodeRequest(pdu);
  if (typeof request === 'number') {
    return refuse(
      request,
      'what it writes is not known. To let it through, list the whole unit in Writable (writable).',
    );
  }
  const ranges = entries.filter(({ table }) => !table || table === tableOf(request.fc));
  const { address = 0, values = [] } = writeIn(request) ?? {};
  const barred = values.findIndex(
    (_, i) => !ranges.some(({ addresses }) => !addresses || within(addresses, address + i)),
  );
  if (barred < 0) return undefined;
  return refuse(Exception.ILLEGAL_DATA_ADDRESS, `${unit}:${address + barred} is not in Writable (writable).`);
}

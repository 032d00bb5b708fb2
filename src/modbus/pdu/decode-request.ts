import { Exception } from './exceptions';
import { MAX_READ, MAX_WRITE } from './functions';
import { unpackBits } from './reply';
import type { PduRequest } from './request';

/** A request for registers or bits. */
export type DataRequest = Exclude<PduRequest, { fc: 43 }>;

const { ILLEGAL_FUNCTION, ILLEGAL_DATA_ADDRESS, ILLEGAL_DATA_VALUE } = Exception;
const COIL_ON = 0xff00;

const isWithin = (quantity: number, max: number) => quantity >= 1 && quantity <= max;
const overflows = (address: number, quantity: number) => address + quantity > 0x10000;

/**
 * Reads the PDU of function code 1 to 6, 15, 16, 22 or 23. For any other, and for one that breaks the standard's
 * rules, it gives the exception code. The checks run in the standard's order: function, quantity, address.
 */
export function decodeRequest(pdu: Uint8Array): DataRequest | number {
  const fc = pdu[0];
  const word = (at: number) => (pdu[at] << 8) | pdu[at + 1];
  const counts = (at: number, bytes: number) => pdu[at] === bytes && pdu.length === at + 1 + bytes;
  const [address, quantity] = [word(1), word(3)];
  switch (fc) {
    case 1:
    case 2:
    case 3:
    case 4:
      if (pdu.length !== 5 || !isWithin(quantity, MAX_READ[fc])) return ILLEGAL_DATA_VALUE;
      return overflows(address, quantity) ? ILLEGAL_DATA_ADDRESS : { fc, address, quantity };
    case 5:
      if (pdu.length !== 5 || (word(3) !== 0 && word(3) !== COIL_ON)) return ILLEGAL_DATA_VALUE;
      return { fc, address, bits: [word(3) === COIL_ON] };
    case 6:
      return pdu.length === 5 ? { fc, address, data: pdu.subarray(3) } : ILLEGAL_DATA_VALUE;
    case 15:
    case 16: {
      const bytes = fc === 15 ? Math.ceil(quantity / 8) : 2 * quantity;
      if (!isWithin(quantity, MAX_WRITE[fc]) || !counts(5, bytes)) return ILLEGAL_DATA_VALUE;
      if (overflows(address, quantity)) return ILLEGAL_DATA_ADDRESS;
      const data = pdu.subarray(6);
      return fc === 15 ? { fc, address, bits: unpackBits(data, quantity) } : { fc, address, data };
    }
    case 22:
      return pdu.length === 7 ? { fc, address, andMask: word(3), orMask: word(5) } : ILLEGAL_DATA_VALUE;
    case 23: {
      const [writeAddress, written] = [word(5), word(7)];
      const fits = isWithin(quantity, MAX_READ[23]) && isWithin(written, MAX_WRITE[23]) && counts(9, 2 * written);
      if (!fits) return ILLEGAL_DATA_VALUE;
      if (overflows(address, quantity) || overflows(writeAddress, written)) return ILLEGAL_DATA_ADDRESS;
      return { fc, address, quantity, writeAddress, data: pdu.subarray(10) };
    }
    default:
      return ILLEGAL_FUNCTION;
  }
}

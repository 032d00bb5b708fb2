/** A slave's answers to a master that asks who it is. */
import { Exception, exceptionPdu, MEI_IDENTIFICATION } from '../../pdu';

export interface Identity {
  vendorName: string;
  productCode: string;
  revision: string;
}

/** In the order of their object ids. */
export const IDENTITY_KEYS = ['vendorName', 'productCode', 'revision'] as const;
/** Three texts of this length fill one reply, so no answer needs a second part. */
export const LONGEST_IDENTITY_TEXT = 80;

const REPORT_SERVER_ID = 17;
const RUNNING = 0xff;
const ONE_OBJECT = 4;
/** The basic objects, as a stream or one by one. */
const CONFORMITY = 0x81;

const bytesOf = (text: string) => Array.from(text, (character) => character.charCodeAt(0));

/** The reply to function code 17 or 43/14; undefined for any other request. */
export function identify(pdu: Uint8Array, identity: Identity, unit: number): Uint8Array | undefined {
  const [fc, mei, readCode, objectId] = pdu;
  const texts = IDENTITY_KEYS.map((key) => identity[key]);
  if (fc === REPORT_SERVER_ID) {
    if (pdu.length !== 1) return exceptionPdu(fc, Exception.ILLEGAL_DATA_VALUE);
    const data = [unit, RUNNING, ...bytesOf(texts.filter(Boolean).join(' '))];
    return Uint8Array.of(fc, data.length, ...data);
  }
  if (fc !== 43 || mei !== MEI_IDENTIFICATION) return undefined;
  if (pdu.length !== 4 || readCode < 1 || readCode > ONE_OBJECT) return exceptionPdu(fc, Exception.ILLEGAL_DATA_VALUE);
  const isKnown = objectId < texts.length;
  if (readCode === ONE_OBJECT && !isKnown) return exceptionPdu(fc, Exception.ILLEGAL_DATA_ADDRESS);
  // A stream that is asked from an unknown object starts at the first.
  const objects = texts
    .map((text, id) => [id, text.length, ...bytesOf(text)])
    .slice(isKnown ? objectId : 0, readCode === ONE_OBJECT ? objectId + 1 : undefined);
  return Uint8Array.of(fc, mei, readCode, CONFORMITY, 0, 0, objects.length, ...objects.flat());
}

/**
 * Enron and Daniel devices have registers of 32 bits or more, and count those in a quantity. This gives the same
 * request counted in 16-bit words, so that the standard's rules can check it and its reply.
 */
export function inWords(pdu: Uint8Array, wordsEach: number): Uint8Array {
  if (wordsEach === 1 || pdu.length < 5 || ![3, 4, 16].includes(pdu[0])) return pdu;
  const words = Math.min(((pdu[3] << 8) | pdu[4]) * wordsEach, 0xffff);
  return Uint8Array.of(...pdu.subarray(0, 3), words >> 8, words & 0xff, ...pdu.subarray(5));
}

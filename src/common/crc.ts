/** A CRC-16 that takes each byte's lowest bit first, as a UART sends it. */
export function reflectedCrc16(polynomial: number, initial: number, finalXor = 0): (bytes: Uint8Array) => number {
  const table = Uint16Array.from({ length: 256 }, (_, byte) => {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ polynomial : crc >>> 1;
    return crc;
  });
  return (bytes) => {
    let crc = initial;
    for (let i = 0; i < bytes.length; i++) crc = (crc >>> 8) ^ table[(crc ^ bytes[i]) & 0xff];
    return crc ^ finalXor;
  };
}

/** CRC-16/MODBUS. It is sent low byte first, so over a whole intact frame it comes to 0. */
export const crc16 = reflectedCrc16(0xa001, 0xffff);

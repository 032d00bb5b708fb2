import { reflectedCrc16 } from '../../common';

/** CRC-16/MODBUS. It is sent low byte first, so over a whole intact frame it comes to 0. */
export const crc16 = reflectedCrc16(0xa001, 0xffff);

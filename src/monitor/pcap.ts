/**
 * Rows as a capture of Wireshark's "exported PDU" type, in which each packet names its own dissector, so that nothing
 * has to be set up. This file also runs in the browser.
 */
import { crc16 } from '../common/crc';
import { asciiBody, bytesOf, type Row } from './row';

const MAGIC = 0xa1b2c3d4;
const LINK_EXPORTED_PDU = 252;
const SNAP_LENGTH = 0x40000;
/** From Wireshark's exported_pdu_tlvs.h. */
const TAG = { end: 0, dissector: 12, portType: 24, sourcePort: 25, destinationPort: 26, direction: 35 };
const PORT_TYPE_TCP = 2;
/** Wireshark pairs a reply with its request by ports, so each line gets a pair. */
const DEVICE_PORT = 502;
/** Wireshark shows nothing of a shorter frame that is given to it as Modbus RTU. */
const SHORTEST_RTU = 5;
const FIRST_MASTER_PORT = 49152;

/** Its RTU dissector tells a request from a reply by length, unless this preference is set, which no capture can do. */
export const WIRESHARK_ADVICE = `Wireshark calls function codes 5, 6, 22, 23 and 43 "unknown" until its Modbus RTU port is set. Start it or tshark with -o mbrtu.tcp.port:${DEVICE_PORT}`;

const u16 = (value: number) => [(value >>> 8) & 0xff, value & 0xff];
const u32 = (value: number) => [...u16(value >>> 16), ...u16(value)];
const tag = (type: number, value: number[]) => [...u16(type), ...u16(value.length), ...value];
const padded = (name: string) => Array.from(name.padEnd(8, '\0'), (character) => character.charCodeAt(0));

/** Wireshark has no dissector for Modbus ASCII, so such a frame is given to it as RTU. */
function packetBytes(row: Row): Uint8Array {
  const message = asciiBody(row)?.subarray(0, -1);
  return message ? Uint8Array.of(...message, ...u16(crc16(message)).reverse()) : bytesOf(row);
}

export class PcapWriter {
  static readonly header = Uint8Array.from([MAGIC, 0x0002_0004, 0, 0, SNAP_LENGTH, LINK_EXPORTED_PDU].flatMap(u32));
  private readonly ports: string[] = [];

  /** Empty for a row without bytes. */
  packet(row: Row): Uint8Array<ArrayBuffer> {
    if (!row.hex) return new Uint8Array();
    if (!this.ports.includes(row.port)) this.ports.push(row.port);
    const master = FIRST_MASTER_PORT + this.ports.indexOf(row.port);
    const fromMaster = row.modbus ? row.modbus === 'request' : row.direction === 'tx';
    const bytes = packetBytes(row);
    const body = [
      ...tag(TAG.dissector, padded(row.modbus && bytes.length >= SHORTEST_RTU ? 'mbrtu' : 'data')),
      ...tag(TAG.portType, u32(PORT_TYPE_TCP)),
      ...tag(TAG.sourcePort, u32(fromMaster ? master : DEVICE_PORT)),
      ...tag(TAG.destinationPort, u32(fromMaster ? DEVICE_PORT : master)),
      ...tag(TAG.direction, u32(row.direction === 'tx' ? 0 : 1)),
      ...tag(TAG.end, []),
      ...bytes,
    ];
    const [seconds, microseconds] = [Math.floor(row.at / 1000), Math.floor((row.at % 1000) * 1000)];
    return Uint8Array.from([...[seconds, microseconds, body.length, body.length].flatMap(u32), ...body]);
  }
}

export { ByName, valueText } from './by-name';
export { PcapWriter, WIRESHARK_ADVICE } from './pcap';
export { PortMonitor } from './port-monitor';
export { escaped, msText, type Row, rowText, type View } from './row';
export { type UnitCount, UnitCounts } from './unit-counts';
export { type Traffic, type TrafficListener, Viewer } from './viewer';
export { HAD_CRC, sendTyped, SPELLINGS, typedBytes } from './typed';

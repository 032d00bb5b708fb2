export { PcapWriter } from './pcap';
export { PortMonitor } from './port-monitor';
export { escaped, msText, type Row, rowText, type View } from './row';
export { type UnitCount, UnitCounts } from './unit-counts';
export { type Traffic, type TrafficListener, Viewer } from './viewer';
export { sendTyped, SPELLINGS, typedBytes } from './typed';

export { prepare, type RtuLine, transact } from './job';
export { ModbusError, ModbusMaster } from './master';
export { ModbusPoller, type Polling } from './poller';

export { prepare, type RtuLine, transact } from './job';
export { ModbusError, ModbusMaster, type ModbusOptions } from './master';
export { ModbusPoller, newPollId, type Polling } from './poller';

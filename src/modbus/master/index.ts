export { ModbusError, ModbusMaster } from './master';
export { ModbusPoller } from './poller';

export { ModbusListener } from './listener';

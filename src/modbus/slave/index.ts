export { ModbusSlave } from './slave';

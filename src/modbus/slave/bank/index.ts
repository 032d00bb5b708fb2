/** A slave's registers, and what requests do to them. Pure: it runs in the service, and as a copy beside the flow. */
export * from './identity';
export * from './layout';
export { RegisterBank } from './register-bank';
export * from './serve';
export * from './types';

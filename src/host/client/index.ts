export { type Endpoint, ServiceClient } from './service-client';
export type * from '../protocol';
export { costOf } from '../protocol';

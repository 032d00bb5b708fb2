export { type Endpoint, ServiceClient } from './service-client';
export type * from '../protocol';
export type * from '../roles/kinds';
export { costOf } from '../protocol';

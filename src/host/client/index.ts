export { type Endpoint, ServiceClient } from './service-client';
export type * from '../protocol';
export { BEAT_MS, costOf } from '../protocol';

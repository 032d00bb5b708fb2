export { type Endpoint, ServiceClient } from './service-client';
export type * from '../protocol';
export type * from '../roles/kinds';
export { costOf } from '../protocol';
export type { TapBatch, TapEntry } from '../roles/tap/data';

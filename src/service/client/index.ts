export type { LineError } from '../../framing/types';

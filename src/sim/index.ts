export { type SimulatedCable, SimulatedChip } from './simulated-chip';
export type { AnswerRule, PortState, SimOptions, SimState, WireEvent, Wiring } from './types';
export { VirtualClock } from './virtual-clock';

/** The datasheet: from settings to register values. Pure, so the editor runs it too. The register map is in './registers'. */
export { i2cAddress, type Strap, STRAPS, strapsOf } from './address';
export { busLoad, checkBusLoad, STOCK_I2C_HZ } from './bus-load';
export { checkRate } from './clock/check-rate';
export { type Divisor, nearestDivisor, type Rate } from './clock/divisor';
export { type ClockPlan, pllStages } from './clock/pll';
export { solveClock } from './clock/solve';
export { compileTimer, type TimerPlan } from './clock/timer';
export { specialCharacters } from './compile/characters';
export { type ClockRegisters, compileChip, compileClock, type CompiledChip, deployClocks } from './compile/chip';
export { compileDivisor, compileLine, type LineRegisters } from './compile/line';
export { type DecodedField, decodeRegister, type RegisterName } from './decode';
export { checkDoubling, type CountedWords, countedWords, seesDoubledBytes, spiReadMs } from './doubling';
export type * from './types';
export { checkSharing, uartOfPin } from './sharing';
export { wordBits } from '../common';

/** XON1, XON2, XOFF1 and XOFF2 serve flow control, special characters and the multidrop address. */
import { FlowCtrl, put, SpclCharInt } from '../registers';
import type { LineSettings } from '../types';

type Slot = 'XON1' | 'XON2' | 'XOFF1' | 'XOFF2';

/** Values for either half of SwFlow. */
const FIRST_PAIR = 0b10;
const BOTH_PAIRS = 0b11;

// The first pair alone is used where it is enough: the datasheet has two accounts of how both are matched (pp. 39, 44).
const specialSlots = (line: LineSettings): Slot[] =>
  line.flow === 'xonxoff' ? ['XON2', 'XOFF2'] : ['XON1', 'XOFF1', 'XON2', 'XOFF2'];

/** Each special character, with the bit of SpclCharInt that reports it. */
export function specialCharacters(line: LineSettings): { flag: number; character: number }[] {
  return line.special.map((character, index) => ({ flag: SpclCharInt[`${specialSlots(line)[index]}Int`], character }));
}

export function characterRegisters(line: LineSettings): Record<Slot, number> {
  const values = { XON1: 0, XON2: 0, XOFF1: 0, XOFF2: line.station ?? 0 };
  if (line.flow === 'xonxoff') {
    [values.XON1, values.XON2 = 0] = line.xon;
    [values.XOFF1, values.XOFF2 = 0] = line.xoff;
  }
  line.special.forEach((character, index) => (values[specialSlots(line)[index]] = character));
  return values;
}

/** SwFlow and SwFlowEn. */
export function softwareFlow({ flow, flowDirection, xon, special }: LineSettings): number {
  if (flow !== 'xonxoff')
    return special.length === 0 ? 0 : put(FlowCtrl.SwFlow, special.length > 2 ? BOTH_PAIRS : FIRST_PAIR);
  const pairs = xon.length === 2 ? BOTH_PAIRS : FIRST_PAIR;
  const sent = flowDirection === 'transmit' ? 0 : pairs;
  const obeyed = flowDirection === 'receive' ? 0 : pairs;
  return put(FlowCtrl.SwFlow, (sent << 2) | (special.length > 0 ? BOTH_PAIRS : obeyed)) | FlowCtrl.SwFlowEn;
}

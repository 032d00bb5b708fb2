import * as map from '../../chip/registers';

export const REGISTER_COUNT = map.RevID.address + 1;

const WITH_FIELDS = [
  ...[map.IRQEn, map.LSRIntEn, map.SpclChrIntEn, map.STSIntEn, map.MODE1, map.MODE2, map.LCR, map.RxTimeOut],
  ...[map.HDplxDelay, map.IrDA, map.FlowLvl, map.FIFOTrgLvl, map.FlowCtrl, map.GPIOConfg, map.BRGConfig],
  ...[map.TxSynch, map.TIMER2],
];
const WHOLE_BYTES = [
  ...[map.XON1, map.XON2, map.XOFF1, map.XOFF2, map.DIVLSB, map.DIVMSB],
  ...[map.SynchDelay1, map.SynchDelay2, map.TIMER1],
];

/** By address, the bits that a UART stores from a write. */
export const WRITABLE = new Uint8Array(REGISTER_COUNT);
for (const { address, fields } of WITH_FIELDS) WRITABLE[address] = Object.values(fields).reduce((a, b) => a | b);
for (const { address } of WHOLE_BYTES) WRITABLE[address] = 0xff;
WRITABLE[map.GPIOData.address] = map.GPIOData.GPODat;

export function resetValues(): Uint8Array {
  const values = new Uint8Array(REGISTER_COUNT);
  for (const { address, reset } of [...WITH_FIELDS, ...WHOLE_BYTES, map.RevID]) values[address] = reset;
  return values;
}

import { FlowCtrl, LCR, put, TxSynch, XOFF1, XON1 } from '../../chip/registers';
import type { Holds } from '../findings';
import type { LineConfig, Procedure } from '../types';
import type { Loop } from './loop';

export const [XON, XOFF] = [0x11, 0x13];

/** Turns obedience to the far end on, with the transmitter held and nothing that says stop. */
export function obey(loop: Loop, flow: LineConfig['flow']): void {
  loop.clear();
  loop.write(XON1, XON);
  loop.write(XOFF1, XOFF);
  // In loopback CTS is RTS, which must not move. While that says stop, XON/XOFF has to answer for both.
  const byCts = flow === 'rtscts' && !(loop.read(LCR) & LCR.RTSbit);
  loop.write(FlowCtrl, byCts ? FlowCtrl.AutoCTS : FlowCtrl.SwFlowEn | put(FlowCtrl.SwFlow, 0b0010));
}

/** The datasheet leaves open whether flow control overrides TxDisabl (pp. 25, 26, 44), and SynchEn with it (p. 54). */
export function* probeHolds(loop: Loop, flow: LineConfig['flow']): Procedure<Holds> {
  obey(loop, flow);
  const byTxDisabl = yield* loop.keeps();
  obey(loop, flow);
  loop.write(TxSynch, loop.read(TxSynch) | TxSynch.SynchEn);
  return { byTxDisabl, bySynchEn: yield* loop.keeps() };
}

import type { ModbusFraming } from '../../line/settings';
import { ASCII } from './ascii';
import type { Framed, LineFraming, Message } from './framing';
import { RTU } from './rtu';

/** Settings that may choose a framing. */
export interface Framable {
  readonly modbusFraming?: ModbusFraming;
}

export const framingOf = (settings: Framable | undefined): LineFraming =>
  settings?.modbusFraming === 'ascii' ? ASCII : RTU;

/** A message as a line so set carries it. */
export const framed = (settings: Framable, { unit, pdu }: Message): Framed => ({
  unit,
  pdu,
  bytes: framingOf(settings).encode({ unit, pdu }),
});

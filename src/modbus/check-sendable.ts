import { Max3109Error } from '../common';
import { checkMessage } from '../line/config';
import type { Line } from '../line/line';
import { framingOf } from './framing';

/** Throws if the line, as it is set now, cannot send this frame unchanged, and if it is RTU without a gap. */
export function checkSendable(line: Line, bytes: Buffer): void {
  const { baud, dataBits, flow } = line.inForce;
  const { longestUnbroken } = line.device;
  const { name, dataBits: fitting, delimiters } = framingOf(line.config);
  if (!fitting.includes(dataBits)) {
    const sends = `${name} sends ${delimiters ? 'text' : 'whole bytes'}`;
    throw new Max3109Error('INVALID', `dataBits is ${dataBits}, but ${sends}. Set it to ${fitting.join(' or ')}.`);
  }
  if (flow === 'xonxoff' && !delimiters) {
    throw new Max3109Error(
      'INVALID',
      'flow is "xonxoff", which would take its characters out of Modbus RTU frames. Set it to "none".',
    );
  }
  checkMessage(line.inForce, { bytes });
  if (bytes.length > longestUnbroken && !delimiters) {
    throw new Max3109Error(
      'INVALID',
      `The bus is too slow to send a frame of ${bytes.length} bytes without a gap at ${baud} baud. Raise the bus clock ` +
        `(on a Pi: dtparam=i2c_arm_baudrate=400000), lower the baud rate, or keep frames within ${longestUnbroken} bytes.`,
    );
  }
}

import { Max3109Error } from '../common';
import { checkMessage } from '../line/config';
import type { Line } from '../line/line';

/** Throws if the line, as it is set now, cannot send this RTU frame unchanged and without a gap. */
export function checkSendable(line: Line, bytes: Buffer): void {
  const { baud, dataBits, flow } = line.inForce;
  const { longestUnbroken } = line.device;
  if (dataBits !== 8) {
    throw new Max3109Error('INVALID', `dataBits is ${dataBits}, but Modbus RTU sends whole bytes. Set it to 8.`);
  }
  if (flow === 'xonxoff') {
    throw new Max3109Error(
      'INVALID',
      'flow is "xonxoff", which would take its characters out of Modbus RTU frames. Set it to "none".',
    );
  }
  checkMessage(line.inForce, { bytes });
  if (bytes.length > longestUnbroken) {
    throw new Max3109Error(
      'INVALID',
      `The bus is too slow to send a frame of ${bytes.length} bytes without a gap at ${baud} baud. Raise the bus clock ` +
        `(on a Pi: dtparam=i2c_arm_baudrate=400000), lower the baud rate, or keep frames within ${longestUnbroken} bytes.`,
    );
  }
}

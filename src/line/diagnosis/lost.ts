import type { Trouble } from './trouble';

/** How long a loss is shown. */
const SHOWN_MS = 5000;
/** With reading taking this share of the bus's time, the polling and sending beside it no longer fit. */
const BUS_FULL = 0.6;

export interface Host {
  /** The share of the bus's time that reading takes while the chip's open UARTs stream. */
  busShare: number;
  /** Real-time priority could be had, and is not. */
  lacksPriority: boolean;
}

type Circumstances = Host & { holdsFarEnd: boolean };

const FLOW_CONTROL = "turn on the UART's flow control (Method, flow) if the device has it";
const IGNORED = "check that the device obeys the UART's flow control";

function overrun({ busShare, lacksPriority, holdsFarEnd }: Circumstances): Trouble {
  const lost = (text: string, why: string): Trouble => ({
    kind: 'lost',
    text: `bytes lost: ${text}`,
    message: `Bytes were lost: the receive FIFO overran. ${why}`,
  });
  if (holdsFarEnd)
    return lost('flow control ignored', `The device did not stop: ${IGNORED}, and its wire or characters.`);
  if (busShare >= BUS_FULL) {
    const remedy = 'Raise the bus clock (on I2C on a Pi: dtparam=i2c_arm_baudrate=400000), lower the Baud rate (baud)';
    return lost('needs a faster bus', `The bus is too slow for this rate. ${remedy}, or ${FLOW_CONTROL}.`);
  }
  if (lacksPriority) {
    const remedy = 'Allow real-time priority (LimitRTPRIO in the systemd unit; "max3109 probe" says more)';
    return lost('needs real-time priority', `The host was late in reading it. ${remedy}, or ${FLOW_CONTROL}.`);
  }
  return lost('needs flow control', `The host was late in reading it. Lower the Baud rate (baud), or ${FLOW_CONTROL}.`);
}

const overflow = ({ holdsFarEnd }: Circumstances): Trouble => ({
  kind: 'lost',
  text: 'bytes lost: the flow is too slow',
  message: `Bytes were lost: the flow fell too far behind. Make it faster, or ${holdsFarEnd ? IGNORED : FLOW_CONTROL}.`,
});

/** Turns the counts of losses into what would help. */
export class Lost {
  private overruns = 0;
  private overflows = 0;
  private found?: { trouble: Trouble; at: number };

  review(now: number, overruns: number, overflows: number, circumstances: Circumstances): Trouble | undefined {
    const explain = overflows > this.overflows ? overflow : overruns > this.overruns ? overrun : undefined;
    Object.assign(this, { overruns, overflows });
    if (explain) this.found = { trouble: explain(circumstances), at: now };
    else if (this.found && now - this.found.at >= SHOWN_MS) this.found = undefined;
    return this.found?.trouble;
  }
}

import { count } from '../../common';
import type { DiagnosedLine } from './line';
import type { Trouble } from './trouble';

/** A healthy device holds its sender back for a moment now and then. */
const LONG_MS = 3000;

/** Whether the far end has stopped the transmitter for long. */
export function held({ device, config, arbiter, wordMs }: DiagnosedLine): Trouble | undefined {
  if (device.heldMs < LONG_MS + 2 * wordMs) return undefined;
  const waiting = count(device.queued + arbiter.size - Number(!!arbiter.running), 'message');
  const [by, remedy] =
    config.flow === 'rtscts'
      ? ['CTS', "Check that the device is on, and that its RTS is wired to the UART's CTS."]
      : ['XOFF', 'The device has sent no XON since. If its data is binary, a byte of that was taken for XOFF.'];
  return {
    kind: 'held',
    text: `held by ${by}, ${waiting} waiting`,
    message:
      `${by} has held the transmitter for ${LONG_MS / 1000} s, with ${waiting} waiting. ${remedy} ` +
      "If the device has no flow control, set the UART's Method (flow) to none.",
  };
}

import { hex, Max3109Error, orThrow } from '../common';
import { parseUart } from './settings';
import { rtsOwner } from '../chip';
import { FIFO_WORDS } from '../chip/registers';
import type { LineConfig } from '../driver';
import type { FramerOptions } from './framing';
import type { Change, Outgoing, PortConfig } from '../host/protocol';

/** The config after a change. Throws if the result cannot be. */
export function changed(config: PortConfig, { whole, settings, switches }: Change, clockOnRts: boolean): PortConfig {
  if (whole) return whole;
  const next = { ...config, ...(settings && orThrow(parseUart({ ...config, ...settings }))), ...switches };
  const owner = rtsOwner(next) ?? (clockOnRts ? "the chip's clockOnRts" : next.floatRts ? 'floatRts' : undefined);
  if (switches?.rts !== undefined && owner) {
    throw new Max3109Error(
      'CONFLICT',
      `rts cannot be set by hand: ${owner} has the RTS pin. Turn that off, or leave rts out.`,
    );
  }
  return next;
}

export function lineOf(config: PortConfig): LineConfig {
  const { silenceMs, split, windowMs, receive, enabled } = config;
  const times = [silenceMs, split === 'timeout' ? windowMs : 0].filter((ms) => ms > 0);
  const resolutionMs = times.length ? Math.min(...times) : 0;
  return { ...config, receive: receive && enabled, resolutionMs, exactErrors: split === 'break' };
}

export function framingOf(config: PortConfig, wordMs: number): FramerOptions {
  const { split, delimiter, start, strip, resync, checksum, trailer, length, silenceMs, windowMs, maxFrame } = config;
  const { otherStarts, prefixOffset, prefixType, prefixAdjust } = config;
  const markers = { delimiter, start, otherStarts, strip, resync, trailer };
  const prefix = { prefixOffset, prefixType, prefixAdjust };
  return { split, ...markers, checksum, length, ...prefix, silenceMs, windowMs, maxFrame, wordMs };
}

/** Throws if a port so set cannot send the message as it is. */
export function checkMessage(config: PortConfig, { bytes }: Outgoing): void {
  if (!config.enabled) throw new Max3109Error('STOPPED', 'The port is stopped. Send {"enabled": true} to start it.');
  if (config.sleep) throw new Max3109Error('ASLEEP', 'The port is asleep. Send {"sleep": false} to wake it.');
  const wide = config.dataBits < 8 ? bytes.findIndex((byte) => byte >= 1 << config.dataBits) : -1;
  if (wide >= 0) {
    throw new Max3109Error(
      'INVALID',
      `Byte ${wide} is ${hex(bytes[wide])}, which does not fit ${config.dataBits} data bits. Use 8 data bits, or change the payload.`,
    );
  }
}

/** `unbroken`: whether the bus can refill the FIFO without a gap on the line. */
export function checkRtuFrame(config: PortConfig, bytes: Buffer, unbroken: boolean): void {
  const { baud, dataBits, flow } = config;
  if (dataBits !== 8) {
    throw new Max3109Error('INVALID', `dataBits is ${dataBits}, but Modbus RTU sends whole bytes. Set it to 8.`);
  }
  if (flow === 'xonxoff') {
    throw new Max3109Error(
      'INVALID',
      'flow is "xonxoff", which would take its characters out of Modbus RTU frames. Set it to "none".',
    );
  }
  checkMessage(config, { bytes });
  if (bytes.length > FIFO_WORDS && !unbroken) {
    throw new Max3109Error(
      'INVALID',
      `The bus is too slow to send a frame of ${bytes.length} bytes without a gap at ${baud} baud. Raise the bus clock ` +
        `(on a Pi: dtparam=i2c_arm_baudrate=400000), lower the baud rate, or keep frames within ${FIFO_WORDS} bytes.`,
    );
  }
}

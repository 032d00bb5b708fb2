import { hex, Max3109Error, orThrow, type Switches, type Transmission } from '../common';
import type { RawSettings } from '../settings';
import type { FramerOptions } from './framing';
import { parseUart, type UartSettings } from './settings';

/** A port's settings with all that was changed at run time. */
export interface PortConfig extends UartSettings, Switches {
  enabled: boolean;
}

export interface Change {
  /** In place of all that was before. */
  whole?: PortConfig;
  /** Read like the settings themselves. */
  settings?: RawSettings;
  switches?: Partial<Switches & { enabled: boolean }>;
}

export interface Outgoing {
  bytes: Buffer;
  /** A lasting change of rate, made just before. */
  baud?: number;
  address?: number;
  breakMs?: number;
  /** Only from within the service. */
  breakHeld?: Transmission['breakHeld'];
  trigger?: number;
  delayBits?: number;
  /** The writer is raw and awaits a reply: requests stay off the line until that has come, or for this long. */
  holdMs?: number;
  /** That writer sets the line's format, so it may change it while it awaits the reply. */
  setsFormat?: boolean;
}

/** What one turn may have in place of the port's own. */
export type LineFormat = Partial<Pick<PortConfig, 'baud' | 'dataBits' | 'parity' | 'stopBits' | 'flow' | 'rts'>>;

/** The config after a change. Throws if the result cannot be. */
export function changed(config: PortConfig, { whole, settings, switches }: Change): PortConfig {
  return whole ?? { ...config, ...(settings && orThrow(parseUart({ ...config, ...settings }))), ...switches };
}

export type DeviceSettings = ReturnType<typeof deviceSettings>;

export function deviceSettings(config: PortConfig) {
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

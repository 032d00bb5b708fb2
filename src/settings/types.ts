/** The settings of a UART that reach no register. */
import type { LineSettings } from '../chip';

/** Properties as a flow or a program gives them: missing, text, numbers, or anything else. */
export type RawSettings = Readonly<Record<string, unknown>>;

export type PrefixType = 'uint8' | 'uint16be' | 'uint16le' | 'uint32be' | 'uint32le';

export interface FramingSettings {
  split: 'delimiter' | 'length' | 'prefix' | 'silence' | 'timeout' | 'break' | 'none';
  delimiter: number[];
  /** Empty for none. */
  start: number[];
  strip: boolean;
  /** A `start` inside a frame ends it, and opens the next. */
  resync: boolean;
  checksum: 'none' | 'nmea' | 'dsmr' | 'sum8' | 'crc16-modbus' | 'crc16-x25';
  trailer: number;
  length: number;
  /** Counted from the frame's first byte, the start marker included. */
  prefixOffset: number;
  prefixType: PrefixType;
  /** The whole frame's size is the length field plus this. */
  prefixAdjust: number;
  /** 0 for none. */
  silenceMs: number;
  windowMs: number;
  maxFrame: number;
}

export interface PayloadSettings {
  payload: 'string' | 'buffer';
  encoding: 'utf8' | 'latin1' | 'ascii' | 'hex';
  append: number[];
}

export interface UartSettings extends LineSettings, FramingSettings, PayloadSettings {
  trace: boolean;
  /** How long the line is high after a break. It is never less than two bits. */
  markMs: number;
  responseMs: number;
  /** A reply is all frames up to the first that begins with one of these. */
  replyEnds: string[];
  skipEcho: boolean;
  guardMs: number;
  broadcastMs: number;
  /** The least quiet time between two transactions. */
  pauseMs: number;
  /** How long after a time-out a Modbus reply may still come. Without it, that follows from the time-out. */
  lateMs?: number;
  maxQueue: number;
}

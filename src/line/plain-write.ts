import { crc16, type Max3109Error } from '../common';
import { checkMessage, type Outgoing } from './config';
import type { Line } from './line';
import { EVERYONE, PLAIN, type Send, type Settle, type Terms, Turn } from './turn';

const LONGEST_CHECKED = 256;

/** The terms of bytes that are sent as they are. If they write to a device, no request may pass them. */
export function termsOf(line: Line, { bytes, baud, trigger, setsFormat }: Outgoing): Omit<Terms, 'start'> {
  const change = baud === undefined ? undefined : { settings: { baud } };
  return { subject: line.protocol?.asked(bytes) ? EVERYONE : PLAIN, change, trigger, setsFormat };
}

/** Sends a message behind those that are leaving. Its call ends when the last stop bit has left. */
export class PlainWrite extends Turn {
  constructor(
    protected readonly line: Line,
    protected readonly message: Outgoing,
    private readonly settle: Settle<void>,
    format?: Terms['format'],
  ) {
    super({ ...termsOf(line, message), start: 'stream', format });
  }

  override check(): void {
    checkMessage(this.line.inForce, this.message);
  }

  begin(send: Send): void {
    this.end();
    this.transmit(send);
  }

  protected transmit(send: Send, left?: (endAt: number) => void): void {
    const { line, message, settle } = this;
    const { bytes } = message;
    const confirmed = bytes[0] !== 0 && bytes.length >= 4 && bytes.length <= LONGEST_CHECKED && crc16(bytes) === 0;
    send({ ...message, confirmed }, (outcome) => {
      left?.(typeof outcome === 'number' ? outcome : line.now());
      if (typeof outcome === 'number') settle.resolve();
      else settle.reject(outcome);
    });
  }

  /** Once it has begun, the device ends its call. */
  protected failed(error: Max3109Error): void {
    if (!this.begun) this.settle.reject(error);
  }
}

import type { Pty } from '../../bus/linux/pty';

/** Bytes that wait for a program, beside those that the kernel holds. */
export const UNREAD_LIMIT = 64 * 1024;
/** With flow control the far end can be stopped at this much. */
const BEHIND = 16 * 1024;

/** What the line has brought, until the terminal has room for it. */
export class ToProgram {
  private readonly bytes = Buffer.alloc(UNREAD_LIMIT);
  private length = 0;
  /** Bytes have been dropped, and the program has yet to catch up. */
  dropping = false;

  get waiting(): boolean {
    return this.length > 0;
  }

  get behind(): boolean {
    return this.length > BEHIND;
  }

  /** Gives the number of bytes that there was no room for. */
  push(bytes: Buffer): number {
    const taken = bytes.copy(this.bytes, this.length);
    this.length += taken;
    this.dropping ||= taken < bytes.length;
    return bytes.length - taken;
  }

  writeTo(pty: Pty): void {
    const written = this.length && pty.write(this.bytes.subarray(0, this.length));
    if (!written) return;
    this.bytes.copyWithin(0, written, this.length);
    this.length -= written;
    this.dropping &&= this.behind;
  }

  clear(): void {
    this.length = 0;
    this.dropping = false;
  }
}

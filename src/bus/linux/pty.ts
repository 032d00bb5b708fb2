import { chmodSync, chownSync, closeSync, constants, openSync } from 'node:fs';
import { libc } from './libc';
import { makeRaw, readFormat, type TerminalFormat } from './termios';

// From asm-generic/ioctls.h, termbits.h and poll.h. They are the same on ARM and x86.
const Ioctl = { TCXONC: 0x540a, TCFLSH: 0x540b, NXCL: 0x540d, PKT: 0x5420, GPTN: 0x80045430, SPTLCK: 0x40045431 };
const TCIFLUSH = 0;
const TCOON = 1;
const TIOCPKT_FLUSHREAD = 1;
const IN_OPEN = 0x20;
export const Poll = { IN: 1, PRI: 2, OUT: 4, HUP: 0x10 };

const FLAGS = constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK;
/** The status byte of packet mode, and all that the kernel's line discipline holds. */
const PACKET_BYTES = 1 + 4096;

const int = (value: number) => Buffer.from(Int32Array.of(value).buffer);

export interface PtyState {
  /** A program has it open. */
  open: boolean;
  /** One has opened it since the last look, however briefly. */
  visited: boolean;
  /** `read` has bytes, or a flush, to give. */
  readable: boolean;
  /** What it has is a flush. */
  flushed: boolean;
}

/** The master side of a pseudo-terminal. No call waits for the program on the other side. */
export class Pty {
  readonly fd: number;
  /** As `/dev/pts/3`. */
  readonly device: string;
  /** Readable once a program has opened the device, which the master is not told. -1 if the host has no watch left. */
  readonly openings: number;
  private readonly system = libc();
  private readonly packet = Buffer.alloc(PACKET_BYTES);
  private readonly fds: Buffer;

  /** Only this account may open it, and the group `gid`. */
  constructor(format: TerminalFormat, gid?: number) {
    const fd = (this.fd = openSync('/dev/ptmx', FLAGS));
    try {
      const number = int(0);
      this.system.ioctl(fd, Ioctl.GPTN, number);
      this.device = `/dev/pts/${number.readUInt32LE()}`;
      // Before it is unlocked, so that nobody else gets in first.
      if (gid !== undefined) chownSync(this.device, -1, gid);
      chmodSync(this.device, gid === undefined ? 0o600 : 0o660);
      makeRaw(fd, format);
      this.system.ioctl(fd, Ioctl.SPTLCK, int(0));
      // The master reports a hang-up only after a close, not before the first open.
      closeSync(openSync(this.device, FLAGS));
      this.system.ioctl(fd, Ioctl.PKT, int(1));
    } catch (error) {
      closeSync(fd);
      throw error;
    }
    this.openings = this.system.inotify(this.device, IN_OPEN);
    this.fds = Buffer.from(Int32Array.of(fd, Poll.IN | Poll.PRI, this.openings, Poll.IN).buffer);
  }

  /** As the program has set it. The master shares the other side's settings. */
  get format(): TerminalFormat {
    return readFormat(this.fd);
  }

  look(): PtyState {
    this.system.ppoll(this.fds, 2, 0);
    const events = this.fds.readUInt16LE(6);
    const visited = this.fds.readUInt16LE(14) !== 0;
    if (visited) this.forgetOpenings();
    return { open: !(events & Poll.HUP), visited, readable: !!(events & Poll.IN), flushed: !!(events & Poll.PRI) };
  }

  /** What the program has written, if anything; or `flush`, when it has discarded its unread input. */
  read(): Buffer | 'flush' | undefined {
    const { packet } = this;
    for (;;) {
      const length = this.system.read(this.fd, packet, packet.length);
      if (length <= 0) return undefined;
      if (length > 1) return Buffer.from(packet.subarray(1, length));
      if (packet[0] & TIOCPKT_FLUSHREAD) return 'flush';
    }
  }

  /** Gives the number of bytes that the kernel had room for. */
  write(bytes: Buffer): number {
    return Math.max(0, this.system.write(this.fd, bytes, bytes.length));
  }

  /**
   * Clears what a program has left, which a real port does at its last close: unread input, stopped output and a claim
   * to sole use. False if it cannot be opened for that, as under such a claim without root.
   */
  tidy(): boolean {
    let slave: number | undefined;
    try {
      slave = openSync(this.device, FLAGS);
      this.system.ioctl(slave, Ioctl.TCFLSH, TCIFLUSH);
      this.system.ioctl(slave, Ioctl.TCXONC, TCOON);
      this.system.ioctl(slave, Ioctl.NXCL, 0);
      return true;
    } catch {
      return false;
    } finally {
      if (slave !== undefined) closeSync(slave);
    }
  }

  makeRaw(format: TerminalFormat): void {
    makeRaw(this.fd, format);
  }

  /** A program that has it open gets a hang-up. */
  close(): void {
    if (this.openings >= 0) closeSync(this.openings);
    closeSync(this.fd);
  }

  private forgetOpenings(): void {
    while (this.system.read(this.openings, this.packet, this.packet.length) > 0);
  }
}

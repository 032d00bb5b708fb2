import { libc } from './libc';

// struct termios2 and its calls, from asm-generic/termbits.h and ioctls.h. They are the same on ARM and x86.
const TCGETS2 = 0x802c542a;
const TCSETS2 = 0x402c542b;
const Termios = { bytes: 44, cflag: 8, cc: 17, ispeed: 36, ospeed: 40 };
const Cflag = { CS8: 0o60, CSTOPB: 0o100, CREAD: 0o200, CLOCAL: 0o4000, BOTHER: 0o10000 };
/** The kernel's usual control characters, for a program that turns line editing on, and VMIN 1. */
const CONTROL_CHARACTERS = [3, 28, 127, 21, 4, 0, 1, 0, 17, 19, 26, 0, 18, 15, 23, 22];
/** By their codes: B0 to B38400, and from BOTHER + 1 on. Most programs know a rate by no other name. */
const LOW_RATES = [0, 50, 75, 110, 134, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 9600, 19200, 38400];
const HIGH_RATES = [
  57600, 115200, 230400, 460800, 500000, 576000, 921600, 1e6, 1152000, 1.5e6, 2e6, 2.5e6, 3e6, 3.5e6, 4e6,
];

/** All that a pseudo-terminal keeps of a line's format: the kernel forces 8 data bits and no parity. */
export interface TerminalFormat {
  /** 0 asks a modem to hang up. */
  baud: number;
  twoStopBits: boolean;
}

const current = Buffer.alloc(Termios.bytes);

function rateCode(baud: number): number {
  if (LOW_RATES.includes(baud)) return LOW_RATES.indexOf(baud);
  return Cflag.BOTHER + HIGH_RATES.indexOf(baud) + 1;
}

export function readFormat(fd: number): TerminalFormat {
  libc().ioctl(fd, TCGETS2, current);
  return {
    baud: current.readUInt32LE(Termios.ospeed),
    twoStopBits: (current.readUInt32LE(Termios.cflag) & Cflag.CSTOPB) !== 0,
  };
}

/** No echo, no translation, and a read returns with the first byte. */
export function makeRaw(fd: number, { baud, twoStopBits }: TerminalFormat): void {
  const raw = Buffer.alloc(Termios.bytes);
  const word = Cflag.CS8 | Cflag.CREAD | Cflag.CLOCAL | (twoStopBits ? Cflag.CSTOPB : 0);
  raw.writeUInt32LE(word | rateCode(baud), Termios.cflag);
  raw.set(CONTROL_CHARACTERS, Termios.cc);
  raw.writeUInt32LE(baud, Termios.ispeed);
  raw.writeUInt32LE(baud, Termios.ospeed);
  libc().ioctl(fd, TCSETS2, raw);
}

import type { Parity } from '../../common';
import { libc } from './libc';

// struct termios2 and its calls, from asm-generic/termbits.h and ioctls.h. They are the same on ARM and x86.
const TCGETS2 = 0x802c542a;
const TCSETS2 = 0x402c542b;
const Termios = { bytes: 44, cflag: 8, cc: 17, ispeed: 36, ospeed: 40 };
const Cflag = {
  CS8: 0o60,
  CSTOPB: 0o100,
  CREAD: 0o200,
  CLOCAL: 0o4000,
  BOTHER: 0o10000,
  HUPCL: 0o2000,
  CRTSCTS: 2 ** 31,
};
const Iflag = { PARMRK: 0o10, INPCK: 0o20, IXON: 0o2000, IXOFF: 0o10000 };
const [PARENB, PARODD, CMSPAR] = [0o400, 0o1000, 2 ** 30];
const PARITIES = {
  none: 0,
  even: PARENB,
  odd: PARENB | PARODD,
  space: PARENB | CMSPAR,
  mark: PARENB | PARODD | CMSPAR,
};
const VSTART = 8;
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
function rawTermios({ baud, twoStopBits }: TerminalFormat): Buffer {
  const raw = Buffer.alloc(Termios.bytes);
  const word = Cflag.CS8 | Cflag.CREAD | Cflag.CLOCAL | (twoStopBits ? Cflag.CSTOPB : 0);
  raw.writeUInt32LE(word | rateCode(baud), Termios.cflag);
  raw.set(CONTROL_CHARACTERS, Termios.cc);
  raw.writeUInt32LE(baud, Termios.ispeed);
  raw.writeUInt32LE(baud, Termios.ospeed);
  return raw;
}

export function makeRaw(fd: number, format: TerminalFormat): void {
  libc().ioctl(fd, TCSETS2, rawTermios(format));
}

/** What a serial port is set to. */
export interface TerminalLine extends TerminalFormat {
  dataBits: number;
  parity: Parity;
  rtsCts: boolean;
  obeysXoff?: boolean;
  sendsXoff?: boolean;
  xon?: number;
  xoff?: number;
}

/** As the driver has taken it. */
export function readLine(fd: number): TerminalLine {
  const format = readFormat(fd);
  const cflag = current.readUInt32LE(Termios.cflag);
  const parity = (Object.keys(PARITIES) as Parity[]).find((name) => PARITIES[name] === (cflag & PARITIES.mark));
  const rtsCts = (cflag & Cflag.CRTSCTS) !== 0;
  return { ...format, dataBits: 5 + ((cflag & Cflag.CS8) >> 4), parity: parity ?? 'none', rtsCts };
}

/** Raw, except that the kernel marks a break or a damaged word in the data. */
export function setLine(fd: number, line: TerminalLine): void {
  const raw = rawTermios(line);
  const word = ((line.dataBits - 5) << 4) | PARITIES[line.parity] | (line.rtsCts ? Cflag.CRTSCTS : 0);
  raw.writeInt32LE((raw.readInt32LE(Termios.cflag) & ~Cflag.CS8) | word | Cflag.HUPCL, Termios.cflag);
  raw.writeUInt32LE(
    Iflag.PARMRK | Iflag.INPCK | (line.obeysXoff ? Iflag.IXON : 0) | (line.sendsXoff ? Iflag.IXOFF : 0),
  );
  raw.set([line.xon ?? 0, line.xoff ?? 0], Termios.cc + VSTART);
  libc().ioctl(fd, TCSETS2, raw);
}

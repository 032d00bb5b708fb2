import { closeSync, constants, fstatSync, openSync, readFileSync, readSync, realpathSync, writeSync } from 'node:fs';
import { basename } from 'node:path';
import { errnoOf, explainOpenFailure } from '../bus/device-errors';
import { libc } from '../bus/linux/libc';
import { readLine, setLine, type TerminalLine } from '../bus/linux/termios';
import { Max3109Error, rtsOwner, type WordError } from '../common';
import { Unescaper } from './marks';
import { cannotTake, type Input, type OsPort, portLocked } from './os-port';
import type { SerialLine } from './settings';

// From asm-generic/ioctls.h and linux/serial.h. They are the same on ARM and x86.
const TCFLSH = 0x540b;
const TIOCOUTQ = 0x5411;
const TIOCMGET = 0x5415;
const TIOCMBIS = 0x5416;
const TIOCMBIC = 0x5417;
const FIONREAD = 0x541b;
const TIOCSBRK = 0x5427;
const TIOCCBRK = 0x5428;
const TIOCGRS485 = 0x542e;
const TIOCSRS485 = 0x542f;
const TIOCSERGETLSR = 0x5459;
const TIOCGICOUNT = 0x545d;
const Queue = { input: 0, output: 1 };
const Modem = { RTS: 0x04, CTS: 0x20 };
const Rs485 = { bytes: 32, ENABLED: 1, RTS_ON_SEND: 2 };
const Icount = { bytes: 80, overrun: 28, parity: 32, bufferOverrun: 40 };
const LOCK_EX_NB = 6;
const PTY_MAJORS = { first: 136, last: 143 };

/** What a driver answers to a call that it does not have. */
const UNSUPPORTED = ['ENOTTY', 'EINVAL', 'ENOTSUP', 'ENOSYS'];
/** As on the chip. */
const MOST_RATE_ERROR = 0.02;

/** minicom, ser2net and other old hands lock a port with a file that holds their process id. */
function lockFileOwner(path: string): number | undefined {
  try {
    const pid = Number(readFileSync(`/var/lock/LCK..${basename(realpathSync(path))}`, 'latin1'));
    return pid > 0 && realpathSync(`/proc/${pid}`) ? pid : undefined;
  } catch {
    return undefined;
  }
}

/** Nothing is set before the lock is had, so a retry cannot disturb the program that has the port. */
function openLocked(path: string): number {
  const owner = lockFileOwner(path);
  if (owner) throw portLocked(path, `Another program (process ${owner})`);
  let fd: number | undefined;
  try {
    fd = openSync(path, constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK);
    readLine(fd);
    libc().flock(fd, LOCK_EX_NB);
    return fd;
  } catch (error) {
    if (fd !== undefined) closeSync(fd);
    const errno = errnoOf(error) ?? '';
    if (errno === 'EAGAIN' || errno === 'EBUSY') throw portLocked(path);
    if (![...UNSUPPORTED, 'EISDIR'].includes(errno)) throw explainOpenFailure(path, error);
    throw new Max3109Error('OPEN_FAILED', `${path} is no serial port. "max3109 probe" lists those of this host.`);
  }
}

/** A serial port on Linux, through the kernel's own calls. */
export class LinuxPort implements OsPort {
  readonly fd: number;
  readonly busy = false;
  actualBaud = 0;
  /** It has no wire, so it takes any format and keeps none. */
  private readonly isPty: boolean;
  private readonly word = Buffer.alloc(4);
  private readonly input = Buffer.alloc(4096);
  private readonly icount = Buffer.alloc(Icount.bytes);
  private readonly unescaper = new Unescaper();
  private readonly lacks = new Set<number>();
  private line?: TerminalLine;
  private errors = { overruns: 0, parity: 0 };
  /** The kernel's direction control as it was found, if this has changed it. */
  private rs485Before?: Buffer;

  constructor(private readonly path: string) {
    this.fd = openLocked(path);
    const major = (fstatSync(this.fd).rdev >> 8) & 0xfff;
    this.isPty = major >= PTY_MAJORS.first && major <= PTY_MAJORS.last;
  }

  configure(settings: SerialLine & { rts: boolean }): void {
    const { fd, path } = this;
    const { dataBits, parity, stopBits, flow, flowDirection, xon, xoff } = settings;
    const inBand = flow === 'xonxoff';
    const line: TerminalLine = {
      ...{ baud: Math.round(settings.baud), dataBits, parity, twoStopBits: stopBits > 1, rtsCts: flow === 'rtscts' },
      ...{ obeysXoff: inBand && flowDirection !== 'receive', sendsXoff: inBand && flowDirection !== 'transmit' },
      ...{ xon: xon[0], xoff: xoff[0] },
    };
    // Some drivers restart their UART at each call, which costs the word that is arriving.
    if (JSON.stringify(line) !== JSON.stringify(this.line)) {
      setLine(fd, line);
      // A driver reports no failure: it takes what it can, and writes that back.
      const taken = this.isPty ? line : readLine(fd);
      const [setting] = Object.entries({
        baud: Math.abs(taken.baud / settings.baud - 1) <= MOST_RATE_ERROR,
        dataBits: taken.dataBits === dataBits,
        parity: taken.parity === parity,
        stopBits: taken.twoStopBits === line.twoStopBits,
        flow: taken.rtsCts === line.rtsCts,
      }).flatMap(([name, isTaken]) => (isTaken ? [] : (name as keyof SerialLine)));
      if (setting && this.line) setLine(fd, this.line);
      if (setting) throw cannotTake(path, setting, settings[setting]);
      if (!this.line) this.start();
      this.line = line;
      this.actualBaud = taken.baud;
    }
    if (settings.rs485) this.controlDirection();
    if (rtsOwner(settings)) return;
    this.word.writeInt32LE(Modem.RTS);
    const set = this.ask(settings.rts ? TIOCMBIS : TIOCMBIC, this.word);
    if (!set && !settings.rts && !this.isPty) throw cannotTake(path, 'rts', false, 'It has no RTS line to set.');
  }

  read(): Input | undefined {
    libc().ioctl(this.fd, FIONREAD, this.word);
    if (!this.word.readInt32LE()) return undefined;
    const raw = this.input.subarray(0, readSync(this.fd, this.input));
    const before = this.errors;
    const { overruns, parity } = this.countErrors();
    // The kernel marks a damaged word, but only its counters say what was wrong.
    const damage: WordError = parity > before.parity ? 'parity' : 'framing';
    const input = this.unescaper.take(raw, damage);
    if (overruns !== before.overruns) input.marks.push({ from: 0, to: input.bytes.length, error: 'overrun' });
    return input;
  }

  write(bytes: Buffer): number {
    try {
      return writeSync(this.fd, bytes);
    } catch (error) {
      if (errnoOf(error) === 'EAGAIN') return 0;
      throw error;
    }
  }

  unsent(): number {
    const { word } = this;
    const queued = this.ask(TIOCOUTQ, word) ? word.readInt32LE() : 0;
    return queued || Number(this.ask(TIOCSERGETLSR, word) && !word.readInt32LE());
  }

  discardOutput(): void {
    libc().ioctl(this.fd, TCFLSH, Queue.output);
  }

  setBreak(on: boolean): void {
    if (this.ask(on ? TIOCSBRK : TIOCCBRK, 0)) return;
    throw cannotTake(this.path, 'break', 'set', 'Leave it out, or use another adapter.');
  }

  cts(): boolean {
    return this.ask(TIOCMGET, this.word) && (this.word.readInt32LE() & Modem.CTS) !== 0;
  }

  close(): void {
    try {
      if (this.rs485Before) this.ask(TIOCSRS485, this.rs485Before);
    } catch {
      // The port has gone, and its settings with it.
    }
    closeSync(this.fd);
  }

  /** What came before the first settings was read by others, and without marks. */
  private start(): void {
    libc().ioctl(this.fd, TCFLSH, Queue.input);
    this.countErrors();
  }

  /** A board whose device tree has turned it on knows its own polarity. An adapter without it turns by itself. */
  private controlDirection(): void {
    const found = Buffer.alloc(Rs485.bytes);
    if (!this.ask(TIOCGRS485, found) || found.readUInt32LE() & Rs485.ENABLED) return;
    const wanted = Buffer.alloc(Rs485.bytes);
    wanted.writeUInt32LE(Rs485.ENABLED | Rs485.RTS_ON_SEND);
    if (this.ask(TIOCSRS485, wanted)) this.rs485Before = found;
  }

  private countErrors(): LinuxPort['errors'] {
    if (!this.ask(TIOCGICOUNT, this.icount)) return this.errors;
    const at = (offset: number) => this.icount.readUInt32LE(offset);
    return (this.errors = { overruns: at(Icount.overrun) + at(Icount.bufferOverrun), parity: at(Icount.parity) });
  }

  /** False if the driver lacks this call. */
  private ask(request: number, argument: Buffer | number): boolean {
    if (this.lacks.has(request)) return false;
    try {
      libc().ioctl(this.fd, request, argument);
      return true;
    } catch (error) {
      if (!UNSUPPORTED.includes(errnoOf(error) ?? '')) throw error;
      this.lacks.add(request);
      return false;
    }
  }
}

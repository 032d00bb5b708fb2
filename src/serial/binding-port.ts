import { createRequire } from 'node:module';
import { explainOpenFailure } from '../bus/device-errors';
import { Max3109Error, rtsOwner } from '../common';
import { cannotTake, type Input, type OsPort, portLocked } from './os-port';
import type { SerialLine } from './settings';

/** The part of @serialport/bindings-cpp that is used. Its own types would make it necessary for a build. */
interface Binding {
  list(): Promise<{ path: string; manufacturer?: string }[]>;
  open(options: object): Promise<BoundPort>;
}

interface BoundPort {
  read(into: Buffer, offset: number, length: number): Promise<{ bytesRead: number }>;
  write(bytes: Buffer): Promise<void>;
  update(options: { baudRate: number }): Promise<void>;
  set(lines: { brk: boolean; rts: boolean; dtr: boolean; cts: boolean; dsr: boolean }): Promise<void>;
  get(): Promise<{ cts: boolean }>;
  flush(): Promise<void>;
  close(): Promise<void>;
}

const MODULE = '@serialport/bindings-cpp';
/** Past this it stops reading, so that the system's flow control can act. */
const MOST_UNREAD = 64;

export function loadBinding(): Binding {
  try {
    return (createRequire(__filename)(MODULE) as { autoDetect(): Binding }).autoDetect();
  } catch (error) {
    throw new Max3109Error(
      'MODULE_MISSING',
      `The native module ${MODULE} does not load (${String(error).split('\n')[0]}). ` +
        `Run "npm install ${MODULE}" in the folder where this package was installed, and restart.`,
    );
  }
}

/** The binding's errors have only a text. */
function explain(path: string, error: unknown): Max3109Error {
  const text = String(error);
  if (/lock port|busy|Access denied/i.test(text)) return portLocked(path);
  const code = /No such|not found/i.test(text) ? 'ENOENT' : /Permission/i.test(text) ? 'EACCES' : text;
  return explainOpenFailure(path, { code });
}

/**
 * A serial port through serialport's binding: on Windows and macOS, and on Linux without koffi. The binding drops
 * damaged words unmarked, has no RS-485 control, and sets a format before it asks for the lock, so it is the second choice.
 */
export class BindingPort implements OsPort {
  actualBaud = 0;
  private readonly binding = loadBinding();
  private port?: BoundPort;
  private format = '';
  private lines = { brk: false, rts: true, dtr: true, cts: false, dsr: false };
  private readonly unread: Buffer[] = [];
  private reading?: BoundPort;
  private writing = 0;
  private ctsLevel = false;
  private askingCts = false;
  private calls = 0;
  private last: Promise<unknown> = Promise.resolve();
  private failure?: Error;

  constructor(private readonly path: string) {}

  get busy(): boolean {
    return this.calls > 0;
  }

  configure(line: SerialLine & { rts: boolean }): void {
    const { path, binding } = this;
    const { dataBits, parity, stopBits, flow, flowDirection, xon, xoff } = line;
    const inBand = flow === 'xonxoff';
    if (process.platform !== 'win32' && (parity === 'mark' || parity === 'space'))
      throw cannotTake(path, 'parity', parity);
    if (process.platform !== 'win32' && stopBits === 1.5) throw cannotTake(path, 'stopBits', stopBits);
    if (inBand && (xon[0] !== 0x11 || xoff[0] !== 0x13))
      throw cannotTake(path, 'xon or xoff', 'not the usual', 'Give 0x11 and 0x13.');
    if (line.exactErrors) throw cannotTake(path, 'split', 'break');
    const format = {
      ...{ dataBits, parity, stopBits, rtscts: flow === 'rtscts' },
      ...{ xon: inBand && flowDirection !== 'receive', xoff: inBand && flowDirection !== 'transmit' },
    };
    const baudRate = Math.round(line.baud);
    // Only the rate can be changed while it is open.
    if (JSON.stringify(format) !== this.format) {
      this.lines.rts = true;
      this.inOrder(async () => {
        await this.release();
        this.port = await binding.open({ path, baudRate, ...format }).catch((error: unknown) => {
          throw explain(path, error);
        });
      });
    } else if (baudRate !== this.actualBaud) this.inOrder(async () => this.port?.update({ baudRate }));
    this.format = JSON.stringify(format);
    this.actualBaud = baudRate;
    if (!rtsOwner(line) && line.rts !== this.lines.rts) this.setLines({ rts: line.rts });
  }

  read(): Input | undefined {
    const { port, unread } = this;
    if (unread.length) return { bytes: Buffer.concat(unread.splice(0)), marks: [] };
    if (this.failure) throw this.failure;
    if (port && this.reading !== port) void this.keepReading(port);
    return undefined;
  }

  write(bytes: Buffer): number {
    const { port } = this;
    if (this.writing || !port) return 0;
    this.writing = bytes.length;
    port.write(bytes).then(
      () => (this.writing = 0),
      (error: Error) => this.failed(port, error),
    );
    return bytes.length;
  }

  unsent(): number {
    return this.writing;
  }

  discardOutput(): void {
    this.inOrder(async () => this.port?.flush());
  }

  setBreak(brk: boolean): void {
    this.setLines({ brk });
  }

  cts(): boolean {
    if (this.failure) throw this.failure;
    if (this.port && !this.askingCts) {
      this.askingCts = true;
      // A port without modem lines fails here, and is not asked again.
      this.port.get().then(
        ({ cts }) => void ((this.ctsLevel = cts), (this.askingCts = false)),
        () => undefined,
      );
    }
    return this.ctsLevel;
  }

  close(): void {
    this.inOrder(() => this.release());
  }

  private async release(): Promise<void> {
    const { port } = this;
    this.port = undefined;
    await port?.close();
  }

  private async keepReading(port: BoundPort): Promise<void> {
    const into = Buffer.alloc(4096);
    this.reading = port;
    try {
      while (this.unread.length < MOST_UNREAD) {
        const { bytesRead } = await port.read(into, 0, into.length);
        this.unread.push(Buffer.from(into.subarray(0, bytesRead)));
      }
      this.reading = undefined;
    } catch (error) {
      this.failed(port, error as Error);
    }
  }

  /** Closing a port fails its calls too, which is no fault. */
  private failed(port: BoundPort, error: Error): void {
    if (port === this.port) this.failure ??= error;
  }

  private setLines(change: Partial<BindingPort['lines']>): void {
    const lines = (this.lines = { ...this.lines, ...change });
    this.inOrder(async () => this.port?.set(lines));
  }

  private inOrder(call: () => Promise<unknown>): void {
    this.calls++;
    this.last = this.last
      .then(call)
      .catch((error: Error) => (this.failure ??= error))
      .finally(() => this.calls--);
  }
}

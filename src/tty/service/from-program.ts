import { Max3109Error } from '../../common';
import { RawWrite } from '../../line/raw-write';
import type { LineFormat } from '../../line/config';
import type { RoleContext } from '../../host/service/role';
import type { TtyData } from '../protocol';

/** With this much unsent, nothing more is read, and the program's `write` blocks once the kernel is full too. */
const UNSENT_LIMIT = 4096;
/** The kernel hands a longer `write` over in pieces of this size, so more may be on its way. */
const KERNEL_PIECE = 2048;
/** On RS-485, so long a wait for the next piece, and up to so many bytes, keep a frame in one message. */
const GATHER_MS = 5;
const LONGEST_FRAME = 16 * 1024;

/** What a program has written, on its way to the line as a raw writer's. */
export class FromProgram {
  /** When what has been gathered must go. */
  dueAt = Infinity;
  private gathered = Buffer.alloc(0);
  private format?: LineFormat;
  private unsent = 0;

  constructor(
    private readonly context: RoleContext<TtyData>,
    private readonly holdMs: number,
    private readonly failed: (bytes: number, error: Max3109Error) => void,
  ) {}

  get hasRoom(): boolean {
    return this.unsent < UNSENT_LIMIT;
  }

  push(bytes: Buffer, format: LineFormat | undefined): void {
    const { port } = this.context;
    if (format !== this.format) this.send();
    this.format = format;
    const { length } = (this.gathered = Buffer.concat([this.gathered, bytes]));
    if (port.config.rs485 && length >= KERNEL_PIECE && length < LONGEST_FRAME) this.dueAt = port.now() + GATHER_MS;
    else this.send();
  }

  step(now: number): void {
    if (now >= this.dueAt) this.send();
  }

  private send(): void {
    const { context, gathered: bytes, format, holdMs } = this;
    this.gathered = Buffer.alloc(0);
    this.dueAt = Infinity;
    if (!bytes.length) return;
    this.unsent += bytes.length;
    const resolve = () => void (this.unsent -= bytes.length);
    const reject = (error: Max3109Error) => {
      resolve();
      this.failed(bytes.length, error);
    };
    try {
      context.add(new RawWrite(context.port, { bytes, holdMs, setsFormat: true }, { resolve, reject }, format));
    } catch (error) {
      if (!(error instanceof Max3109Error)) throw error;
      reject(error);
    }
  }
}

import { Duplex, type Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { Max3109Error, orThrow } from '../common';
import { Reader } from '../settings';
import { wordBits } from '../chip';
import type { Claim, Port, RawListening } from '../host';
import { known } from './known-options';
import { LineErrors } from './line-errors';
import type { RequestOptions, UartChange } from './options';
import type { LineError, UartReply, UartSettings } from './types';

type Callback = (error?: Error | null) => void;

/** Well within the port's limit on bytes that wait. */
const PIECE_BYTES = 1024 * 1024;
/** How much longer than they should take `close` waits for the last writes. */
const GRACE_MS = 2000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

const READINGS = ['actualBaud', 'cts'];

/** A port as a Duplex. A reader that falls behind pauses the port, which with flow control stops the far end. */
export class UartStream extends Duplex {
  readonly name: string;
  readonly #port: Port;
  readonly #claim: Claim;
  readonly #listening: RawListening;
  readonly #onReleased: () => void;
  /** Changes, by the count of written bytes that each must wait for. */
  readonly #changes: { after: number; make(): Promise<unknown> }[] = [];
  readonly #errors = new LineErrors(this);
  readonly #sources = new Set<Readable>();
  /** The lowest rate that a change has asked for since the line was last idle. */
  #slowest = Infinity;
  #breakMs = 0;
  #messages?: RawListening;
  #offset = 0;
  /** Written bytes that the stream no longer counts as waiting. */
  #completed = 0;
  #finished?: Promise<void>;
  #closed?: Promise<void>;
  #released?: Promise<void>;

  constructor(port: Port, onReleased: () => void) {
    super();
    this.name = port.name;
    this.#port = port;
    this.#claim = port.claim('port');
    this.#onReleased = onReleased;
    this.#listening = port.listen((bytes, errors) => this.#receive(bytes, errors as LineError['errors']));
    this.on('pipe', (source) => this.#sources.add(source)).on('unpipe', (source) => this.#sources.delete(source));
    this.on('newListener', (name) => {
      if (name !== 'message' || this.#released) return;
      this.#messages ??= port.onMessage((message) => this.emit('message', message));
      process.nextTick(() => this.#passUnreadBytes());
    });
  }

  async control(change: UartChange = {}): Promise<UartSettings> {
    // What it gave may come back, changed or not.
    const raw = Object.fromEntries(Object.entries(known('control', change)).filter(([key]) => !READINGS.includes(key)));
    if (!this.writableLength) this.#slowest = Infinity;
    this.#slowest = Math.min(this.#slowest, Number(raw.baud) || Infinity);
    const make = () => this.#port.control(raw);
    const waits = Object.keys(raw).length > 0 && this.writableLength > 0 && !this.destroyed;
    const { baud, actualBaud, dataBits, parity, stopBits, cts } = await (waits ? this.#afterWrites(make) : make());
    return { baud, actualBaud, dataBits, parity, stopBits, cts } as UartSettings;
  }

  close(): Promise<void> {
    return (this.#closed ??= this.#close());
  }

  /** Closes streams together. Each goes on receiving until all have sent, since they may be wired to each other. */
  static async closeAll(streams: UartStream[]): Promise<PromiseSettledResult<void>[]> {
    await Promise.allSettled(streams.map((stream) => stream.#finishWrites()));
    return Promise.allSettled(streams.map((stream) => stream.close()));
  }

  /** Holds the line low for `ms`, after what has been written. What is written next follows at once. */
  async sendBreak(ms: number): Promise<void> {
    const read = new Reader({ ms });
    const message = orThrow(read.result({ break: read.number('ms', { min: 0.001, max: 60_000, unit: 'ms' }) }));
    this.#breakMs += message.break;
    const make = () => this.#claim.write(message);
    try {
      await (this.writableLength > 0 && !this.destroyed ? this.#afterWrites(make) : make());
    } finally {
      this.#breakMs -= message.break;
    }
  }

  async request(payload: string | Uint8Array, options: RequestOptions = {}): Promise<UartReply> {
    if (payload === undefined) throw new Max3109Error('MISSING', 'request has no payload. Give a text or a Buffer.');
    const message = { ...known('request', options), payload };
    this.#passUnreadBytes();
    const make = () => this.#claim.request(message);
    return (await (this.writableLength > 0 && !this.destroyed ? this.#afterWrites(make) : make())) as UartReply;
  }

  override read(size?: number): unknown {
    this.#errors.flush();
    return super.read(size);
  }

  override _read(): void {
    this.#listening.resume();
  }

  // All that has gathered goes as one message, so that small writes do not each leave a gap on the line.
  override _writev(chunks: { chunk: Buffer }[], callback: Callback): void {
    const bytes = Buffer.concat(chunks.map(({ chunk }) => chunk));
    this.#send(bytes).then(() => {
      this.#completed += bytes.length;
      this.#makeChanges(this.#completed);
      callback();
    }, callback);
  }

  override _destroy(error: Error | null, callback: Callback): void {
    this.#release().then(() => callback(error), callback);
  }

  /** A program that takes messages and has no reader of the bytes must not pause the port. */
  #passUnreadBytes(): void {
    if (this.readableFlowing === null) this.resume();
  }

  #receive(bytes: Buffer, errors?: LineError['errors']): void {
    if (this.destroyed) return;
    if (errors)
      this.#errors.add({ errors, offset: this.#offset, length: bytes.length }, this.#offset - this.readableLength);
    else this.#errors.flush();
    this.#offset += bytes.length;
    // A copy, since the bytes may be a view of a whole batch.
    if (bytes.length && !this.push(Buffer.from(bytes)) && !this.#released) this.#listening.pause();
  }

  #afterWrites<T>(make: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#changes.push({ after: this.#completed + this.writableLength, make: () => make().then(resolve, reject) });
    });
  }

  /** The port keeps the order of changes and writes, so there is no need to wait for them. */
  #makeChanges(sent: number): void {
    while (this.#changes.length && this.#changes[0].after <= sent) void this.#changes.shift()?.make();
  }

  async #send(bytes: Buffer): Promise<void> {
    for (let at = 0; at < bytes.length;) {
      this.#makeChanges(this.#completed + at);
      const untilChange = (this.#changes[0]?.after ?? Infinity) - this.#completed - at;
      const piece = bytes.subarray(at, at + Math.min(PIECE_BYTES, untilChange));
      await this.#claim.send(piece);
      at += piece.length;
    }
  }

  #finishWrites(): Promise<void> {
    return (this.#finished ??= this.destroyed ? Promise.resolve() : this.#endWithinLimit());
  }

  async #endWithinLimit(): Promise<void> {
    const unsent = this.writableLength;
    const { config } = this.#port;
    const sendMs = (1000 * unsent * wordBits(config)) / Math.min(config.baud, this.#slowest);
    const limitMs = Math.min(GRACE_MS + this.#breakMs + 1.75 * sendMs, LONGEST_TIMER_MS);
    const signal = AbortSignal.timeout(Math.ceil(limitMs));
    // A source that went on would write after the end, which destroys the stream with all that is unsent.
    for (const source of this.#sources) source.unpipe(this);
    if (!this.writableEnded) this.end();
    try {
      await finished(this, { readable: false, signal });
      if (this.#breakMs) await this.#port.claim(signal).send(Buffer.alloc(0));
    } catch (error) {
      if (this.destroyed && !this.errored) return;
      this.destroy();
      if (!signal.aborted) throw error;
      throw new Max3109Error(
        'CLOSED',
        `${this.name} was closed before the last ${unsent} bytes had all left. Check that flow control has not stopped the line.`,
      );
    }
  }

  async #close(): Promise<void> {
    try {
      await this.#finishWrites();
    } finally {
      await this.#release();
    }
    if (this.destroyed) return;
    this.push(null);
    // 'close' follows 'end', which waits for a reader. Bytes that nobody has asked for yet stay readable.
    if (!this.readableLength) this.read(0);
    else if (!this.listenerCount('data') && !this.listenerCount('readable')) this.emit('close');
  }

  #release(): Promise<void> {
    const release = async () => {
      // It fails only if the chip has, which has then discarded them too.
      if (this.#port.queuedBytes) this.#port.control({ flush: true }).catch(() => undefined);
      // Without a wait before it, so that the UART can be opened again at once.
      await this.#port.close();
      // This passes on what a pause had held back.
      this.#listening.resume();
      this.#listening.close();
      this.#messages?.close();
      // They fail now, as the port is closed.
      this.#makeChanges(Infinity);
      this.#onReleased();
    };
    return (this.#released ??= release());
  }
}

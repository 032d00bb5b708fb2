import { setTimeout as delay } from 'node:timers/promises';
import { hex, Max3109Error, orThrow } from '../../common';
import { parseUart } from '../../line/settings';
import type { RawSettings } from '../../settings';
import { wordBits } from '../../chip';
import { FIFO_WORDS } from '../../chip/registers';
import { whenReady } from '../../library/when-ready';
import type { Chip, Port } from '../../host';
import { failure } from './check';

/** On top of the time that bytes should take, several times over: the clock may be wrong and the host late. */
export const PATIENCE_MS = 3000;
const SLOWEST = 8;
const SETTLE_MS = 100;

/** Runs through every value that fits the word, with neighbours far apart. */
export const pattern = (length: number, dataBits = 8): Buffer =>
  Buffer.from(Array.from({ length }, (_, i) => (i * 167 + 13) % 2 ** dataBits));

/** A UART that is open for a check, and what it has received since the last `expect`. */
export class TestLine {
  heard = Buffer.alloc(0);
  /** When the last byte came. */
  heardAt = 0;
  private readonly errors = new Set<string>();
  private sendFailure?: Error;

  private constructor(readonly port: Port) {
    port.listen((bytes, errors = []) => {
      this.heardAt = performance.now();
      // A healthy chip may double a byte that is read as the next arrives (erratum E2). No test sends two alike.
      const fresh = bytes.filter((byte, i) => byte !== (i ? bytes[i - 1] : this.heard.at(-1)));
      this.heard = Buffer.concat([this.heard, fresh]);
      for (const error of errors) if (error !== 'doubled') this.errors.add(error);
    });
  }

  static async use<T>(chip: Chip, settings: RawSettings, work: (line: TestLine) => Promise<T>): Promise<T> {
    const line = new TestLine(chip.openPort(orThrow(parseUart(settings))));
    await whenReady(line.port);
    try {
      return await work(line);
    } finally {
      await line.port.close();
    }
  }

  /**
   * In loopback TX floats, but the RTS pin is still driven. Without flow control and RS-485 it rests low, as after
   * power-on, so an RS-485 driver stays off.
   */
  static looped<T>(chip: Chip, settings: RawSettings, work: (line: TestLine) => Promise<T>): Promise<T> {
    return this.use(chip, { ...settings, loopback: true, flow: 'none', rs485: false }, work);
  }

  /** Does not wait, since a line that is held never finishes. */
  send(bytes: Buffer): void {
    this.port
      .claim('port')
      .send(bytes)
      .catch((error: Error) => (this.sendFailure = error));
  }

  /** Throws unless exactly these bytes arrive. */
  async expect(bytes: Buffer, remedy: string): Promise<void> {
    const { config, name } = this.port;
    const limit = performance.now() + PATIENCE_MS + (SLOWEST * 1000 * bytes.length * wordBits(config)) / config.baud;
    while (this.heard.length < bytes.length && !this.sendFailure && performance.now() < limit) await delay(5);
    if (this.sendFailure) throw this.sendFailure;
    const fault = this.difference(bytes);
    this.heard = Buffer.alloc(0);
    if (!fault) return;
    const format = `${config.dataBits}${config.parity[0].toUpperCase()}${config.stopBits}`;
    throw failure(`On ${name} at ${config.baud} baud ${format}, ${fault}. ${remedy}`);
  }

  async echo(bytes: Buffer, remedy: string): Promise<void> {
    this.send(bytes);
    try {
      await this.expect(bytes, remedy);
    } catch (error) {
      if (!(error instanceof Max3109Error) || error.code !== 'BYTE_LOST') throw error;
      // A healthy chip may do this once, and the driver has now learnt how to load it.
      await delay(SETTLE_MS + (1000 * FIFO_WORDS * wordBits(this.port.config)) / this.port.config.baud);
      this.sendFailure = undefined;
      this.heard = Buffer.alloc(0);
      this.send(bytes);
      await this.expect(bytes, remedy);
    }
  }

  private difference(sent: Buffer): string | undefined {
    const { heard, errors } = this;
    const reported = errors.size ? ` (line errors: ${[...errors].join(', ')})` : '';
    if (heard.length !== sent.length) return `${heard.length} of ${sent.length} bytes arrived${reported}`;
    const at = sent.findIndex((byte, i) => byte !== heard[i]);
    if (at >= 0) return `byte ${at} arrived as ${hex(heard[at])}, not ${hex(sent[at])}${reported}`;
    return reported ? `the bytes arrived marked as damaged${reported}` : undefined;
  }
}

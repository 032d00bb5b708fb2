import type { TerminalFormat } from '../../bus/linux/termios';
import { Max3109Error } from '../../common';
import type { Line } from '../../line/line';
import type { LineFormat } from '../../line/config';
import type { TtyEvent } from '../protocol';

export const sameFormat = (a: TerminalFormat, b: TerminalFormat): boolean =>
  a.baud === b.baud && a.twoStopBits === b.twoStopBits;

/** The UART's own settings, as far as a terminal can hold them. */
export const terminalFormat = ({ config }: Line): TerminalFormat => ({
  baud: Math.round(config.baud),
  twoStopBits: config.stopBits > 1,
});

/** What a program has made of the terminal's rate and stop bits, as a format for the UART. */
export class ProgramFormat {
  /** Undefined until the program changes something. Each change makes a new object. */
  format?: LineFormat;
  refusedBaud?: number;

  /** `seen`: what the terminal is set to now. */
  constructor(
    private readonly port: Line,
    private seen: TerminalFormat,
    private readonly emit: (event: TtyEvent) => void,
  ) {}

  get baud(): number {
    return this.format?.baud ?? this.port.config.baud;
  }

  follow(wanted: TerminalFormat): void {
    const { port, seen } = this;
    if (sameFormat(wanted, seen)) return;
    this.seen = wanted;
    const before = { ...port.config, ...this.format };
    const next = { ...this.format };
    if (wanted.twoStopBits !== seen.twoStopBits)
      next.stopBits = !wanted.twoStopBits ? 1 : before.dataBits === 5 ? 1.5 : 2;
    // 0 asks a modem to hang up, and is no rate.
    if (wanted.baud && wanted.baud !== seen.baud && this.reaches(wanted.baud)) next.baud = wanted.baud;
    const { baud, stopBits } = { ...port.config, ...next };
    if (baud === before.baud && stopBits === before.stopBits) return;
    this.format = baud === port.config.baud && stopBits === port.config.stopBits ? undefined : next;
    this.emit({ event: 'rate', baud, stopBits });
  }

  /** A serial port's driver refuses a rate only once it is tried. The line then returns to its own. */
  changed(): void {
    const { format, port } = this;
    if (!format || !port.device.refusal) return;
    this.format = undefined;
    if (this.reaches(format.baud ?? port.config.baud, format)) this.format = format;
  }

  private reaches(baud: number, format?: LineFormat): boolean {
    try {
      this.port.checkChange({ settings: { ...format, baud } });
      this.refusedBaud = undefined;
      return true;
    } catch (error) {
      if (!(error instanceof Max3109Error)) throw error;
      this.refusedBaud = baud;
      const message = `The program asked for ${baud} baud, but the line stays at ${this.baud}. ${error.message}`;
      this.emit({ event: 'refused', baud, message });
      return false;
    }
  }
}

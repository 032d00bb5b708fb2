/** Telnet (RFC 854 and 855), as far as it carries a serial port. Data is always taken as binary. */

const [SE, SB, WILL, WONT, DO, DONT, IAC] = [240, 250, 251, 252, 253, 254, 255];
const [BINARY, ECHO, SUPPRESS_GO_AHEAD] = [0, 1, 3];
export const COM_PORT = 44;

/** Only a signature is longer than six bytes. */
export const LONGEST_COMMAND = 256;

export type TelnetItem =
  | { kind: 'data'; bytes: Buffer }
  | { kind: 'negotiation'; verb: number; option: number }
  /** A subnegotiation, from its option on. */
  | { kind: 'command'; bytes: Buffer }
  | { kind: 'overlong' };

/** With each FF doubled. */
export function escaped(bytes: Buffer): Buffer {
  return bytes.includes(IAC) ? Buffer.from(bytes.toString('latin1').replaceAll('\xff', '\xff\xff'), 'latin1') : bytes;
}

export const command = (bytes: Buffer): Buffer =>
  Buffer.concat([Buffer.of(IAC, SB), escaped(bytes), Buffer.of(IAC, SE)]);

/** Cuts a stream into data and commands, however TCP has cut it. */
export class TelnetParser {
  /** The byte before, if it gives the next one its meaning: IAC, or a verb. */
  private after?: number;
  private open?: number[];

  /** Data between two commands comes as one item, so that a frame with FF in it leaves unbroken. */
  push(bytes: Buffer): TelnetItem[] {
    const items: TelnetItem[] = [];
    const data = Buffer.alloc(bytes.length);
    let [from, to] = [0, 0];
    const endData = () => to > from && items.push({ kind: 'data', bytes: data.subarray(from, (from = to)) });
    for (const byte of bytes) {
      const item = this.take(byte);
      if (typeof item === 'number') data[to++] = item;
      else if (item) {
        endData();
        items.push(item);
      }
    }
    endData();
    return items;
  }

  /** A number is a byte of data. */
  private take(byte: number): TelnetItem | number | undefined {
    const { after, open } = this;
    this.after = undefined;
    if (after !== undefined && after !== IAC) return { kind: 'negotiation', verb: after, option: byte };
    if (after === undefined && byte === IAC) return void (this.after = IAC);
    if (after === undefined || byte === IAC) {
      if (!open) return byte;
      if (open.push(byte) <= LONGEST_COMMAND) return undefined;
      this.open = undefined;
      return { kind: 'overlong' };
    }
    // Any other command ends an unfinished subnegotiation.
    this.open = byte === SB ? [] : undefined;
    if (byte >= WILL) this.after = byte;
    return byte === SE && open ? { kind: 'command', bytes: Buffer.from(open) } : undefined;
  }
}

/** The options of one side. An answer is given only where it changes something, so no two sides can loop. */
class Side {
  private readonly states = new Map<number, 'offered' | 'on'>();

  constructor(
    private readonly yes: number,
    private readonly no: number,
    private readonly known: number[],
  ) {}

  isOn(option: number): boolean {
    return this.states.get(option) === 'on';
  }

  offer(options: number[]): number[] {
    for (const option of options) this.states.set(option, 'offered');
    return options.flatMap((option) => [IAC, this.yes, option]);
  }

  answer(wanted: boolean, option: number): number[] {
    const state = this.states.get(option);
    if (wanted && this.known.includes(option)) {
      this.states.set(option, 'on');
      return state ? [] : [IAC, this.yes, option];
    }
    this.states.delete(option);
    return wanted || state === 'on' ? [IAC, this.no, option] : [];
  }
}

/** Agrees on options with a client. ECHO is offered so that a terminal leaves the echo to the device. */
export class Negotiation {
  private readonly ours = new Side(WILL, WONT, [BINARY, ECHO, SUPPRESS_GO_AHEAD, COM_PORT]);
  private readonly theirs = new Side(DO, DONT, [BINARY, SUPPRESS_GO_AHEAD, COM_PORT]);

  /** The client knows RFC 2217, so it may be sent notifications. */
  get agreed(): boolean {
    return this.theirs.isOn(COM_PORT) || this.ours.isOn(COM_PORT);
  }

  greeting(): Buffer {
    const ours = this.ours.offer([BINARY, ECHO, SUPPRESS_GO_AHEAD]);
    return Buffer.from([...ours, ...this.theirs.offer([BINARY, SUPPRESS_GO_AHEAD, COM_PORT])]);
  }

  answer(verb: number, option: number): Buffer {
    const side = verb === DO || verb === DONT ? this.ours : this.theirs;
    return Buffer.from(side.answer(verb === DO || verb === WILL, option));
  }
}

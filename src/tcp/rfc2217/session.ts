import { count, Max3109Error } from '../../common';
import type { Role } from '../../host';
import type { LineError } from '../../line/framing';
import type { Client } from '../client';
import { MAX_UNREAD_BYTES } from '../raw-mode';
import type { AccessSettings } from '../settings';
import type { Tally } from '../tally';
import { Code, settingOf } from './commands';
import type { RemoteData, RemoteReply, RemoteRequest } from './protocol';
import { COM_PORT, command, escaped, LONGEST_COMMAND, Negotiation, type TelnetItem, TelnetParser } from './telnet';

/** With so much under way, the client is not read from. Below it, a command is served while bytes wait for the line. */
const MOST_PENDING = 64 * 1024;
/** What each call counts for beside its bytes. */
const CALL_COST = 256;
/** The longest word. */
const WORD_BITS = 12;
/** An answer's code is its command's plus this. */
const ANSWER = 100;
const SIGNATURE = Buffer.from('node-red-max3109');
const [CTS, CTS_CHANGED] = [0x10, 0x01];
const PURGES_SENT = [2, 3];
const LINE_STATES: Partial<Record<LineError, number>> = { overrun: 2, overflow: 2, parity: 4, framing: 8, break: 16 };

/** One client's conversation. `role` is its hold on the line. */
export class Session {
  private readonly parser = new TelnetParser();
  private readonly negotiation = new Negotiation();
  private items: TelnetItem[] = [];
  private next = 0;
  private pending = 0;
  private baud = 50;
  private cts?: boolean;
  /** RFC 2217 begins with no line state wanted, and every modem state. */
  private readonly masks = { [Code.LINE_MASK]: 0, [Code.MODEM_MASK]: 0xff };

  /** @param busy told of each call that begins (1) or ends (-1), and of other bytes (0) */
  constructor(
    private readonly client: Client,
    private readonly role: Role<RemoteData>,
    private readonly settings: AccessSettings,
    private readonly tally: Tally,
    private readonly busy: (change: number) => void,
  ) {
    this.write(this.negotiation.greeting());
    role.on('event', (event) => {
      if ('cts' in event) this.ctsIs(event.cts);
      else if ('break' in event) this.lineState(['break']);
      else if (client.open) client.drop('line', tally.fail(new Max3109Error('INVALID', event.refused)).message);
    });
    this.call({}, () => undefined);
  }

  fromClient(bytes: Buffer): void {
    this.items = [...this.items.slice(this.next), ...this.parser.push(bytes)];
    this.next = 0;
    this.advance();
    this.busy(0);
  }

  fromLine(bytes: Buffer, errors: readonly LineError[] = []): void {
    this.lineState(errors.filter((error) => error !== 'break'));
    this.write(escaped(bytes));
  }

  /** The client has stopped sending. Flow control must not keep its place taken for ever. */
  ended(): void {
    const { client, pending } = this;
    if (!pending) return;
    const waiting = this.items
      .slice(this.next)
      .reduce((sum, item) => sum + ('bytes' in item ? item.bytes.length : 0), 0);
    const ms = (1000 * WORD_BITS * (pending + waiting)) / this.baud + 2 * this.settings.timeoutMs;
    const message = 'It has gone, and the line did not take its last bytes. Check the flow control.';
    const timer = setTimeout(() => this.pending && client.drop('line', message), ms);
    client.signal.addEventListener('abort', () => clearTimeout(timer));
  }

  private advance(): void {
    const { client, items } = this;
    while (client.open && this.next < items.length && this.pending < MOST_PENDING) this.take(items[this.next++]);
    if (this.pending < MOST_PENDING) client.socket.resume();
    else client.socket.pause();
  }

  private take(item: TelnetItem): void {
    const { negotiation } = this;
    if (item.kind === 'negotiation') {
      const { agreed } = negotiation;
      this.write(negotiation.answer(item.verb, item.option));
      if (!agreed) this.modemState(0);
    } else if (item.kind === 'overlong') {
      const message = `It sent a Telnet command of over ${LONGEST_COMMAND} bytes. For plain TCP, set Mode (mode) to raw.`;
      this.client.drop('malformed', message);
    } else if (item.kind === 'command') {
      if (item.bytes[0] === COM_PORT && item.bytes.length > 1) this.serve(item.bytes[1], item.bytes.subarray(2));
    } else if (this.settings.readOnly) this.tally.counters.blocked += item.bytes.length;
    else this.call({ bytes: item.bytes }, () => undefined);
  }

  private serve(code: number, value: Buffer): void {
    const { socket } = this.client;
    const setting = settingOf(code, value);
    if (setting) return this.call({ set: setting.set }, ({ line }) => this.answer(code, setting.answer(line)));
    switch (code) {
      case Code.SIGNATURE:
        // With a text it is the client's own.
        return value.length ? undefined : this.answer(code, SIGNATURE);
      case Code.LINE_STATE:
        return this.answer(code, Buffer.of(0));
      case Code.MODEM_STATE:
        return this.answer(code, Buffer.of(this.cts ? CTS : 0));
      case Code.SUSPEND:
        return socket.writableCorked ? undefined : socket.cork();
      case Code.RESUME:
        return socket.uncork();
      case Code.LINE_MASK:
      case Code.MODEM_MASK:
        return this.answer(code, Buffer.of((this.masks[code] = value.at(0) ?? this.masks[code])));
      case Code.PURGE:
        // What has been received is never kept here: it goes out before this answer.
        return this.call({ purge: PURGES_SENT.includes(value[0]) }, () => this.answer(code, value));
    }
  }

  private call(request: RemoteRequest, then: (reply: RemoteReply) => void): void {
    const { client, tally } = this;
    const length = request.bytes?.length ?? 0;
    this.pending += length + CALL_COST;
    this.busy(1);
    this.role.call(request).then(
      (reply) => {
        this.pending -= length + CALL_COST;
        this.baud = reply.line.baud;
        if (reply.refusal) tally.refuse(reply.refusal);
        then(reply);
        this.advance();
        this.busy(-1);
      },
      (error: unknown) => {
        if (!client.open) return;
        const what = length ? `${count(length, 'byte')} of it could not be sent` : 'Its command failed';
        // TCP can report a hole in the stream only by ending it.
        client.drop('line', `${what}. ${tally.fail(error).message}`);
      },
    );
  }

  private ctsIs(cts: boolean): void {
    const changed = this.cts === !cts;
    this.cts = cts;
    this.modemState(changed ? CTS_CHANGED : 0);
  }

  /** A client cannot read CTS until it has been told once, so a state of 0 is sent too. */
  private modemState(changes: number): void {
    const mask = this.masks[Code.MODEM_MASK];
    if (this.cts === undefined || !this.negotiation.agreed || !(mask & (CTS | CTS_CHANGED))) return;
    this.answer(Code.MODEM_STATE, Buffer.of(((this.cts ? CTS : 0) | changes) & mask));
  }

  private lineState(errors: readonly LineError[]): void {
    const state = errors.reduce((bits, error) => bits | (LINE_STATES[error] ?? 0), 0) & this.masks[Code.LINE_MASK];
    if (state) this.answer(Code.LINE_STATE, Buffer.of(state));
  }

  private answer(code: number, value: Buffer): void {
    this.write(command(Buffer.concat([Buffer.of(COM_PORT, code + ANSWER), value])));
  }

  private write(bytes: Buffer): void {
    if (bytes.length) this.client.write(bytes, MAX_UNREAD_BYTES);
  }
}

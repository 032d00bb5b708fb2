import {
  answers,
  EXCEPTION_BIT,
  functionOf,
  isCopy,
  isPlausibleRequest,
  isReplyLength,
  mayMirror,
  replyLength,
  requestLength,
  startAlike,
} from '../pdu/functions';
import type { Message } from './framing';
import type { Frame, HeardTransaction, Sink } from './pieces';

/** What a master knows of the reply to its own request, and a bystander does not. */
export interface Asking {
  /** Takes the reply from whichever unit gives it. */
  anyUnit?: boolean;
  /** Asked once about each intact frame that would be the reply. If it says yes, the frame is passed over. */
  isLate?(reply: Frame): boolean;
}

/** One way to read the bytes at some position. The frame's check decides. */
export interface Reading {
  kind: Frame['kind'];
  /** Of the PDU. */
  length: number;
}

/** The request that awaits its reply. */
export interface Open {
  request: Frame;
  /** This side sent it, so no other request can have passed unseen since. */
  own: boolean;
  asking?: Asking;
  /** It has been given out as a reply, but may have been a request. It counts only if it is answered. */
  tentative: boolean;
  /** Stray bytes since, without the 00 and FF of a floating bus. */
  noise: number;
  damaged: boolean;
}

/** So many stray bytes may have been a request, whose reply would pass for the answer to the one before it. */
const LOST_REQUEST = 6;
/** An exception. */
const SHORTEST_REPLY = 5;
/** No device has such an id for its own. Some answer a request to one of them, from the id that they do have. */
const FIRST_RESERVED_UNIT = 248;
/** How late a reply may be while no reply time has been measured, and how many times are kept. */
const UNMEASURED_MS = 250;
const REPLY_TIMES = 32;
/** A frame of unknown layout that is no copy of the request is its reply for at least this long. */
const UNKNOWN_LAYOUT_MS = 900;

/** Tells requests from replies, and pairs them. It sees messages only, so it is the same for every framing. */
export class Pairing {
  open?: Open;
  /** Of the latest replies that could be nothing else. */
  private readonly replyTimes: number[] = [];
  /** By unit: its last request, if that went unanswered. */
  private readonly missed = new Map<number, Buffer>();

  /** @param serves whether a unit is one of our own, from which no reply is ever received */
  constructor(
    private readonly sink: Sink,
    private readonly serves?: (unit: number) => boolean,
  ) {}

  /** The open request, unless `noise` more stray bytes may hide another. */
  openAfter(noise: number): Open | undefined {
    const { open } = this;
    return open && (open.own || open.noise + noise < LOST_REQUEST) ? open : undefined;
  }

  /** Whether the message, as far as it goes, has the unit and function code of a reply to the open request. */
  addresses({ request, asking }: Open, { unit, pdu }: Message): boolean {
    if (pdu.length && (pdu[0] & ~EXCEPTION_BIT) !== request.pdu[0]) return false;
    if (unit === request.unit) return true;
    if (unit === 0 || this.serves?.(unit)) return false;
    return asking ? !!asking.anyUnit : request.unit >= FIRST_RESERVED_UNIT && !this.missed.has(unit);
  }

  /**
   * The frames of known layout that a message may begin, likeliest first. The order matters: an intact RTU frame and a
   * following zero also pass the CRC, so one reply of two registers in 256 begins with a flawless request.
   */
  readings(message: Message, open: Open | undefined): Reading[] {
    const { unit, pdu } = message;
    const readings: Reading[] = [];
    const [asRequest, asReply] = [requestLength(pdu), unit === 0 ? undefined : replyLength(pdu)];
    const addressed = open !== undefined && this.addresses(open, message);
    if (addressed) {
      const asked = open.request.pdu;
      if (unit === open.request.unit && startAlike(asked, pdu, asked.length)) {
        readings.push({ kind: mayMirror(asked) ? 'reply' : 'request', length: asked.length });
      }
      // Only silence can end a reply that does not state its length.
      if (asReply === undefined) return readings;
      if (open.own || isUsualReply(asked, pdu, asReply)) readings.push({ kind: 'reply', length: asReply });
    }
    const likelyRequest = this.serves?.(unit) || isPlausibleRequest(pdu);
    if (asRequest && likelyRequest) readings.push({ kind: 'request', length: asRequest });
    if (asReply) readings.push({ kind: addressed ? 'reply' : 'unpaired', length: asReply });
    if (asRequest && !likelyRequest) readings.push({ kind: 'request', length: asRequest });
    return readings;
  }

  /** A master's own request. It is not given out, and only its reply closes it. */
  ask(request: Frame, asking: Asking): void {
    this.begin(request, true, asking);
  }

  /** Gives a frame out. `own`: this side has sent it. */
  frame(frame: Frame, own: boolean, wordMs: number): void {
    const { open } = this;
    if (open && frame.kind === 'reply') this.reply(open, frame, own, wordMs);
    else if (frame.kind === 'request') this.request(frame, own);
    else this.unpaired(frame);
  }

  /** Stray bytes have been given out. `noise` of them are not those of a floating bus. */
  stray(length: number, noise: number): void {
    const { open } = this;
    if (!open) return;
    open.damaged ||= length >= SHORTEST_REPLY;
    open.noise += noise;
    if (!this.openAfter(0)) this.close();
  }

  /** The open request gets no reply any more. */
  close(): void {
    const { open } = this;
    this.open = undefined;
    if (!open || open.tentative) return;
    const { request, damaged } = open;
    if (!damaged) this.missed.set(request.unit, request.pdu);
    this.sink.transaction?.({ request, outcome: damaged ? 'damaged' : 'unanswered' });
  }

  private request(frame: Frame, own: boolean): void {
    const { open } = this;
    // While our own request waits, what looks like a write is more likely another unit's late confirmation.
    if (open?.asking || (open?.own && !own && mayMirror(frame.pdu))) return this.sink.piece?.(frame);
    this.close();
    this.sink.piece?.(frame);
    if (frame.unit === 0) this.sink.transaction?.({ request: frame, outcome: 'broadcast' });
    else this.begin(frame, own);
  }

  private begin(request: Frame, own: boolean, asking?: Asking, tentative = false): void {
    this.open = this.serves?.(request.unit) ? undefined : { request, own, asking, tentative, noise: 0, damaged: false };
  }

  private unpaired(frame: Frame): void {
    frame.kind = 'unpaired';
    this.missed.delete(frame.unit);
    this.sink.piece?.(frame);
  }

  private reply(open: Open, frame: Frame, own: boolean, wordMs: number): void {
    const { request, asking, tentative } = open;
    const fits = answers(request.pdu, frame.pdu);
    const owed = this.missed.get(frame.unit);
    const replyMs = Math.max(0, frame.firstAt - wordMs - request.lastAt);
    // Between two others, only its time tells such a frame from the master's next request.
    const ambiguous = !open.own && !own && frame.pdu[0] === request.pdu[0] && mayMirror(request.pdu);
    const late = ambiguous && replyMs > this.latestReplyMs(request, frame);
    const stranger = frame.unit !== request.unit && !asking;
    if (ambiguous && !fits && (late || tentative || stranger)) return this.request({ ...frame, kind: 'request' }, own);
    const answersAnother = !fits && (tentative || stranger || (!ambiguous && owed && answers(owed, frame.pdu)));
    if (answersAnother || asking?.isLate?.(frame)) return this.unpaired(frame);

    const transaction: HeardTransaction = late
      ? { request, outcome: 'uncertain' }
      : { request, outcome: 'answered', reply: { unit: frame.unit, pdu: frame.pdu }, replyMs };
    this.open = undefined;
    if (!ambiguous && this.replyTimes.push(replyMs) > REPLY_TIMES) this.replyTimes.shift();
    this.missed.delete(frame.unit);
    if (ambiguous && (late || !fits)) this.begin({ ...frame, kind: 'request' }, false, undefined, true);
    frame.transaction = transaction;
    this.sink.piece?.(frame);
    this.sink.transaction?.(transaction);
  }

  /** The slowest of the latest replies, with room for a device that takes longer over a write, and for a late host. */
  private latestReplyMs(request: Message, frame: Message): number {
    const ms = this.replyTimes.length ? 1.5 * Math.max(...this.replyTimes) + 25 : UNMEASURED_MS;
    const differs = !isCopy(request.pdu, frame.pdu) && answers(request.pdu, frame.pdu);
    return differs ? Math.max(ms, UNKNOWN_LAYOUT_MS) : ms;
  }
}

/** Whether a PDU, as far as it goes, is what a device would answer. `length` is what it states. */
export function isUsualReply(request: Buffer, pdu: Buffer, length: number): boolean {
  if (pdu.length < 2 || pdu[0] & EXCEPTION_BIT) return true;
  const { mirrors, repeats = 0 } = functionOf(request) ?? {};
  // A device may confirm another value than it was given.
  return isReplyLength(request, length) && (!!mirrors || startAlike(request, pdu, repeats));
}

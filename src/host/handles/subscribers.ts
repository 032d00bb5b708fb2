import type { RawSettings } from '../../settings';
import { guarded, Queue } from '../../common';
import { costOf, type Delivery, type Frame, type LineError, type LineEvent } from '../client';
import type { Role } from './role';
import type { Message, RawListening } from './types';

type BytesListener = (bytes: Buffer, errors?: LineError[], isReply?: boolean) => void;
/** `request` is the message that the frame answers. */
export type MessageListener = (message: Message, request: RawSettings | undefined, timestamp: number) => void;

interface Owner {
  decode(frame: Frame): Message | undefined;
  event(event: LineEvent): void;
  trace(note: string, bytes?: Buffer): void;
  listen(frames: boolean, bytes: boolean): void;
  acknowledge(cost: number): void;
}

/** Whom a delivery is for, as known when it arrived: a role may have closed before it is let out. */
interface Addressee {
  request?: RawSettings;
  role?: Role;
}

/** Well below the backlog at which the service stops the far end. */
const ACKNOWLEDGE_AT = 16 * 1024;

const copyOf = (message: Message): Message => ({
  ...message,
  payload: typeof message.payload === 'string' ? message.payload : Buffer.from(message.payload),
  ...(message.errors && { errors: [...message.errors] }),
});

/** Those who listen to a port. While one has paused it nothing is acknowledged, so the service's limit holds. */
export class Subscribers {
  private readonly messageListeners = new Set<MessageListener>();
  private readonly bytesListeners = new Set<BytesListener>();
  private readonly held = new Queue<{ delivery: Delivery; to: Addressee; run: number }>();
  private readonly pauses = new Set<object>();
  private asked = { frames: false, bytes: false };
  private owed = 0;
  /** Counts the port's openings: a new one knows nothing of what an earlier one sent. */
  private run = 0;

  constructor(private readonly owner: Owner) {}

  addMessageListener(listener: MessageListener): RawListening {
    return this.subscribe(this.messageListeners, listener);
  }

  addBytesListener(listener: BytesListener): RawListening {
    return this.subscribe(this.bytesListeners, listener);
  }

  hold(held: boolean): void {
    if (held) this.pauses.add(this);
    else if (this.pauses.has(this)) this.resume(this);
  }

  add(delivery: Delivery, to: Addressee = {}): void {
    this.held.push({ delivery, to, run: this.run });
    this.pump();
  }

  /** The port has been opened anew in the service. */
  restart(): void {
    this.run++;
    this.owed = 0;
    this.owner.listen(this.asked.frames, this.asked.bytes);
  }

  private subscribe<T extends object>(listeners: Set<T>, listener: T): RawListening {
    listeners.add(listener);
    this.ask();
    return {
      pause: () => void this.pauses.add(listener),
      resume: () => this.resume(listener),
      close: () => {
        listeners.delete(listener);
        this.resume(listener);
      },
    };
  }

  private resume(token: object): void {
    this.pauses.delete(token);
    this.pump();
    this.ask();
  }

  /** During a pause the service goes on gathering, for a listener that is being replaced. */
  private ask(): void {
    const paused = this.pauses.size > 0;
    const frames = this.messageListeners.size > 0 || (paused && this.asked.frames);
    const bytes = this.bytesListeners.size > 0 || (paused && this.asked.bytes);
    if (frames !== this.asked.frames || bytes !== this.asked.bytes) this.owner.listen(frames, bytes);
    this.asked = { frames, bytes };
  }

  private pump(): void {
    for (let next = this.held.first; next && !this.pauses.size; next = this.held.first) {
      this.held.shift();
      if (next.run === this.run) this.owed += costOf(next.delivery);
      const { delivery, to } = next;
      guarded(() => this.deliver(delivery, to));
    }
    if (this.owed < ACKNOWLEDGE_AT) return;
    this.owner.acknowledge(this.owed);
    this.owed = 0;
  }

  private deliver(delivery: Delivery, { request, role }: Addressee): void {
    if (delivery.type === 'event') this.owner.event(delivery.event);
    else if (delivery.type === 'role') role?.emit('event', delivery.event);
    else if (delivery.type === 'trace') this.owner.trace(delivery.note, delivery.bytes);
    else if (delivery.type === 'bytes')
      for (const listener of this.bytesListeners)
        guarded(() => listener(delivery.bytes, delivery.errors?.slice(), delivery.reply));
    else {
      const message = this.owner.decode(delivery.frame);
      if (!message) return;
      // Each listener's flow gets its own to change.
      const copies = [...this.messageListeners].map(
        (listener, i) => [listener, i ? copyOf(message) : message] as const,
      );
      for (const [listener, copy] of copies) guarded(() => listener(copy, request, delivery.timestamp));
    }
  }
}

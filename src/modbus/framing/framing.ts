/** A request or a reply, without its framing. */
export interface Message {
  unit: number;
  pdu: Buffer;
}

export const MAX_PDU = 253;

/** One way to carry messages as bytes. `Carried` adds what its frames hold beside them. */
export interface Framing<Carried extends Message = Message> {
  encode(message: Omit<Carried, 'pdu'> & { pdu: Uint8Array }): Buffer;
  /** Undefined unless the bytes are exactly one intact frame. */
  decode(frame: Buffer): Carried | undefined;
  /** The bytes of a frame whose PDU is this long. */
  sizeOf(pduLength: number): number;
}

/** A message that is sent, with the bytes that carry it. */
export interface Framed extends Message {
  bytes: Buffer;
}

/** The characters with which each frame begins and ends, and for how long a frame may pause between two others. */
export interface Delimiters {
  start: number;
  end: number;
  pauseMs: number;
}

/** A framing for a serial line, on which the receiver has to find where frames begin and end. */
export interface LineFraming extends Framing {
  /** For messages: its own name, and that of what vouches for a frame. */
  name: string;
  check: string;
  dataBits: readonly number[];
  /** Without them its frames are binary, and must leave without a gap. */
  delimiters?: Delimiters;
  /** The message of a frame that begins at `at`, unchecked. Its PDU may be unfinished, or run on past the frame. */
  peek(bytes: Buffer, at: number): Message;
  /** The silence that must go before a frame. */
  gapMs: (wordMs: number) => number;
  /** After so long without a byte, the sender has stopped. That ends a frame, unless it has `delimiters`. */
  silenceMs: (wordMs: number) => number;
}

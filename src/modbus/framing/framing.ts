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

/** A framing for a serial line, on which the receiver has to find where frames begin and end. */
export interface LineFraming extends Framing {
  /** The message of a frame that begins at `at`, unchecked. Its PDU may be unfinished, or run on past the frame. */
  peek(bytes: Buffer, at: number): Message;
  /** The silence that must go before a frame. */
  gapMs(wordMs: number): number;
  /** After so long without a byte, a frame has ended. */
  silenceMs(wordMs: number): number;
}

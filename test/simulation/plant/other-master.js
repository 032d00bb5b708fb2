'use strict';

/** Its time-out. Our nodes are set to answer sooner, or not at all. */
const PATIENCE_MS = 100;
const WITHIN_MS = 60;

/** The master at the far end of a line that is not ours. Its actors share it. */
class OtherMaster {
  /** `{ unit, pdu }`, and in time `from` and `to` on the wire, `reply` and `endAt`. */
  requests = [];
  /** Frames of ours that answered nothing. */
  unasked = [];
  #queue = [];
  #open;

  static on(plant, line) {
    return (line.otherMaster ??= new OtherMaster(line));
  }

  constructor(line) {
    this.line = line;
    line.onFrame((frame) => {
      const open = this.#open;
      if (open?.unit === frame.unit && !open.endAt && (frame.pdu[0] & 0x7f) === open.pdu[0])
        this.answered(open, frame.pdu);
      else this.unasked.push(frame);
    });
  }

  get busy() {
    return !!this.#open;
  }

  /** In its turn. `sent` is called when its last byte has left. */
  ask(unit, pdu, sent) {
    const request = { unit, pdu: Buffer.from(pdu), sent };
    this.requests.push(request);
    this.#queue.push(request);
    if (!this.#open) this.#next();
    return request;
  }

  answered(request, reply) {
    if (request.endAt) return;
    Object.assign(request, { reply, endAt: this.line.clock.now() });
    this.line.after(this.line.gapMs + 1, () => this.#next());
  }

  #next() {
    const { line } = this;
    const request = (this.#open = this.#queue.shift());
    if (!request) return;
    const { from, to } = line.say(line.seal([request.unit, ...request.pdu]));
    Object.assign(request, { from, to });
    const leftMs = to - line.clock.now();
    line.after(leftMs, () => request.sent?.(request));
    line.after(leftMs + PATIENCE_MS, () => this.answered(request, undefined));
  }
}

module.exports = { OtherMaster, WITHIN_MS };

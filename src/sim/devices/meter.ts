import { Timer, type VirtualClock } from '../virtual-clock';
import type { FarEnd } from '../wire/far-end';
import { byteSteps } from '../wire/tokens';
import { unwrap } from './envelope';
import { MeterFunctions } from './meter-functions';

const UNIT = 1;
const BROADCAST = 0;
/** In ASCII, which is the longer. */
const MAX_FRAME = 513;
/** Above 19200 baud, Modbus fixes the silence between frames at this. */
const MIN_SILENCE_MS = 1.75;

/** Puts a Modbus energy meter at the far end of a cable. */
export function attachMeter(clock: VirtualClock, far: FarEnd): void {
  const startedAt = clock.now();
  const functions = new MeterFunctions(() => (clock.now() - startedAt) / 1000);
  attachUnits(clock, far, (unit, pdu) => (unit === UNIT || unit === BROADCAST ? functions.serve(pdu) : undefined));
}

/** Carries out a request, and gives its reply if that unit is there. */
export type ServeUnits = (unit: number, pdu: Buffer) => Uint8Array | undefined;

/** Puts any Modbus units there. They answer in RTU or ASCII, as they are asked. */
export function attachUnits(clock: VirtualClock, far: FarEnd, serve: ServeUnits): void {
  const meter = new Meter(clock, far, serve);
  far.listeners.push((byte, damaged) => meter.hear(byte, damaged));
}

class Meter {
  private readonly silence: Timer;
  private readonly frame = Buffer.alloc(MAX_FRAME);
  private length = 0;
  private spoiled = false;

  constructor(
    clock: VirtualClock,
    private readonly far: FarEnd,
    private readonly serve: ServeUnits,
  ) {
    this.silence = new Timer(clock, () => this.endFrame());
  }

  hear(byte: number, damaged: boolean): void {
    if (damaged || this.length === MAX_FRAME) this.spoiled = true;
    else this.frame[this.length++] = byte;
    this.awaitSilence();
  }

  private awaitSilence(): void {
    this.silence.after(Math.max(3.5 * this.far.line.wordMs, MIN_SILENCE_MS));
  }

  private endFrame(): void {
    // A character that has begun has broken the silence, though it is not yet heard.
    if (this.far.input.dueAt !== Infinity) return this.awaitSilence();
    const request = this.spoiled ? undefined : unwrap(this.frame.subarray(0, this.length));
    this.length = 0;
    this.spoiled = false;
    // It is half duplex: deaf while it answers, so replies cannot pile up.
    if (!request || this.far.queued > 0) return;
    const reply = this.serve(request.unit, request.pdu);
    if (reply && request.unit !== BROADCAST) this.far.send(byteSteps(request.wrap(reply)));
  }
}

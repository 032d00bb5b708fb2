import { ISR } from '../../chip/registers';
import type { UartParts } from './parts';

export type PinState = 'low' | 'high' | 'floating';

/** RTS and CTS, and the hysteresis on the receive FIFO that both kinds of flow control share. */
export class Handshake {
  rtsPin: PinState = 'low';
  ctsHigh = false;
  /** The receive FIFO has passed the halt level and not yet fallen below the resume level. */
  congested = false;
  /** What RTS does while the chip is in reset or without power. */
  override: PinState | null = null;

  constructor(private readonly uart: UartParts) {}

  levelChanged(): void {
    const { config, receiver, softwareFlow, transmitter } = this.uart;
    const level = receiver.fifo.level;
    const used = config.autoRts || config.sendsFlow !== 0;
    const congested = used && (level > config.haltLevel || (this.congested && level >= config.resumeLevel));
    if (congested === this.congested) return;
    this.congested = congested;
    this.update();
    if (softwareFlow.due) transmitter.run();
  }

  /** Works out both pins anew. */
  update(): void {
    const { config, pins, transmitter } = this.uart;
    const rts = config.directionControl ? transmitter.direction.on : config.autoRts ? this.congested : config.rtsBit;
    const driven = (config.loopback ? config.rtsBit : rts) ? 'high' : 'low';
    const rtsPin = this.override ?? (config.rtsFloats ? 'floating' : driven);
    if (rtsPin !== this.rtsPin) {
      this.rtsPin = rtsPin;
      pins.flowChanged();
    }
    const ctsHigh = config.loopback ? rts : pins.ctsHigh();
    if (ctsHigh === this.ctsHigh) return;
    this.ctsHigh = ctsHigh;
    this.uart.sleep.wake();
    this.uart.interrupts.raise(ISR.CTSInt);
    if (config.autoCts) transmitter.run();
  }
}

import { isDeepStrictEqual } from 'node:util';
import type { OutputSettings, PinSettings } from '../../chip';
import type { Level, Pin, PinHistory } from '../../driver';
import type { ChipSession } from './chip-session';
import type { Settle } from '../../line/turn';
import { failureOf, type Notice, type PinStatus } from '../protocol';

/** What a client can ask of a GPIO. Calls made while the chip starts wait for it, in order. */
export class PinCalls {
  private readonly pin: Pin;
  private announced?: PinStatus;

  constructor(
    private readonly session: ChipSession,
    settings: PinSettings,
    private readonly post: (notice: Notice) => void,
    history?: PinHistory,
  ) {
    const listener = { input: (level: Level) => post({ type: 'input', level }), changed: () => this.announce() };
    this.pin = session.driver.claimPin(settings, listener, history);
  }

  update(output: OutputSettings): void {
    this.session.driver.updatePin(this.pin, output);
  }

  keepAlive(): void {
    this.session.driver.keepAlive(this.pin);
  }

  read(settle: Settle<Level>): void {
    this.session.whenSteady(() => this.session.driver.readPin(this.pin), settle);
  }

  set(wanted: Level | 'toggle', settle: Settle<Level>): void {
    this.session.whenSteady(() => {
      const level = wanted === 'toggle' ? (this.pin.level ? 0 : 1) : wanted;
      this.session.driver.setPin(this.pin, level);
      this.announce();
      return level;
    }, settle);
  }

  setFrequency(hz: number, settle: Settle<number>): void {
    this.session.whenSteady(() => {
      this.session.driver.setFrequency(this.pin, hz);
      this.announce();
      return this.pin.actualHz;
    }, settle);
  }

  /** Behind what was asked of it before. */
  close(forGood: boolean, closed: () => void): void {
    const release = () => {
      this.session.driver.releasePin(this.pin, forGood);
      closed();
    };
    this.session.whenSteady(() => undefined, { resolve: release, reject: release });
  }

  announce(): void {
    const { driver } = this.session;
    const { running, refusal, level, frequency, actualHz, safe } = this.pin;
    const error = failureOf(driver.error ?? refusal);
    const state = driver.state === 'shutdown' ? 'shutdown' : error ? 'fault' : running ? 'ready' : 'starting';
    const status: PinStatus = { state, error, level, frequency, actualHz, safe };
    if (!isDeepStrictEqual(status, this.announced)) this.post({ type: 'pin', status: (this.announced = status) });
  }
}

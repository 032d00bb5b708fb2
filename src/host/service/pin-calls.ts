import { isDeepStrictEqual } from 'node:util';
import type { OutputSettings, PinSettings } from '../../chip';
import { timestampOf } from '../../common';
import type { Level, Pin, PinHistory } from '../../driver';
import type { ChipSession } from './chip-session';
import type { Settle } from '../../line/turn';
import { failureOf, type Notice, type PinStatus } from '../protocol';

/** What a client can ask of a GPIO. Calls made while the chip starts wait for it, in order. */
export class PinCalls {
  private readonly pin: Pin;
  private announced?: PinStatus;
  /** Of a counting input: what the client has not been told. */
  private pulses?: { count: number; swallowed: number; since: number };

  constructor(
    private readonly session: ChipSession,
    settings: PinSettings,
    private readonly post: (notice: Notice) => void,
    history?: PinHistory,
  ) {
    const { clock, driver } = session;
    const edge = settings.mode === 'input' ? settings.count?.edge : undefined;
    if (edge) this.pulses = { count: 0, swallowed: 0, since: clock.now() };
    const input = (level: Level, edgeAt: number) => {
      if (!this.pulses) post({ type: 'input', level, timestamp: timestampOf(edgeAt, clock.now()) });
      else if (edge !== (level ? 'falling' : 'rising')) this.pulses.count++;
    };
    const swallowed = () => void (this.pulses && this.pulses.swallowed++);
    this.pin = driver.claimPin(settings, { input, swallowed, changed: () => this.announce() }, history);
  }

  /** With `always`, also if there were none. */
  postPulses(always = false): void {
    if (!this.pulses) return;
    const { count, swallowed, since } = this.pulses;
    if (!count && !swallowed && !always) return;
    const now = this.session.clock.now();
    this.pulses = { count: 0, swallowed: 0, since: now };
    this.post({ type: 'pulses', count, swallowed, ms: now - since, timestamp: Date.now() });
  }

  update(output: OutputSettings): void {
    this.session.driver.updatePin(this.pin, output);
  }

  keepAlive(): void {
    this.session.driver.keepAlive(this.pin);
  }

  read(settle: Settle<Level>): void {
    this.session.whenSteady(() => {
      this.postPulses(true);
      return this.session.driver.readPin(this.pin);
    }, settle);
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
      this.postPulses();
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

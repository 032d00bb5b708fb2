import type { ChipSettings, ClockPlan, Divisor } from '../../chip';
import { compileDivisor } from '../../chip/compile/line';
import { errorOf, Max3109Error, orThrow } from '../../common';
import type { TimerClock } from '../pins/pins';
import { planRates, type RateWish } from './rate-plan';
import { obeysFarEnd } from '../poll/pacing';
import { probeHolds } from '../probes/holds';
import { Loop } from '../probes/loop';
import type { PollCycle } from '../poll/poll-cycle';
import type { Channel } from '../channel';
import { awaitClock, writeClock } from './start-up';
import type { LineConfig, Link, Procedure } from '../types';
import type { Uart } from '../uart';

/** How long a change of clock waits for the other UART to finish the message that it is sending. */
const FINISH_MS = 2000;

function wishOf(uart: Uart, rate: LineConfig): RateWish {
  return { rate, kind: !uart.divisor ? 'opened' : uart.line.baud === rate.baud ? 'kept' : 'changed' };
}

/** Brings the clock, the UARTs and the GPIOs to what is wanted of them. */
export class Configurator {
  plan?: ClockPlan;

  constructor(
    private readonly chip: ChipSettings,
    private readonly channels: readonly Channel[],
  ) {}

  private get uarts(): Uart[] {
    return this.channels.flatMap(({ uart }) => uart ?? []);
  }

  /** Throws if an open UART cannot change to `line`. */
  check(uart: Uart, line: LineConfig): void {
    const pin = this.channels[uart.index].bank.clocked;
    if (line.sleep && pin) {
      throw new Max3109Error(
        'CONFLICT',
        `UART${uart.index} cannot sleep while GPIO ${pin.settings.pin} is in use as ${pin.settings.mode}, ` +
          "which needs that UART's clock. Use a GPIO of the other UART.",
      );
    }
    if (!uart.divisor || uart.line.baud === line.baud) return;
    const others = this.uarts.filter((other) => other !== uart && other.divisor);
    const wishes = [wishOf(uart, line), ...others.map((other) => wishOf(other, other.wanted))];
    orThrow(planRates(this.chip, this.plan, wishes).divisors[0]);
  }

  timerClock({ running }: Channel): TimerClock {
    return { referenceHz: this.plan?.referenceHz ?? this.chip.clockHz, divisor: running?.divisor };
  }

  /** `fresh`: the chip has just been started, so its clock is unknown. `serve` does a round if one is due. */
  *configure(link: Link, poll: PollCycle, fresh: boolean, serve: () => void): Procedure {
    const { chip, channels, uarts } = this;
    for (const { bank } of channels) bank.drive(link);
    const wishes = uarts.map((uart) => wishOf(uart, uart.wanted));
    const { plan, divisors } = planRates(chip, this.plan, wishes);
    const newClock = this.plan !== undefined && plan.pllConfig !== this.plan.pllConfig;
    const bothSlept = channels.every(({ running }) => running?.line.sleep);

    if (newClock) yield* this.stopForClock(link, poll, serve);
    else for (const uart of uarts) if (uart.running && !uart.settled) poll.drain(uart);
    this.plan = plan;
    if (fresh || newClock) yield* awaitClock(link, chip, channels[0].registers.sentinel, writeClock(link, chip, plan));

    for (const [i, uart] of uarts.entries()) {
      const divisor = divisors[i];
      if (divisor.ok && !uart.settled) yield* this.serving(this.probe(link, poll, uart, divisor.value), poll, serve);
    }
    uarts.forEach((uart, i) => {
      const divisor = divisors[i];
      // It may have been closed while we waited.
      if (channels[uart.index].uart !== uart || uart.settled) return;
      if (!divisor.ok) return uart.refuse(errorOf(divisor.problems));
      if (divisor.value.actualBaud !== uart.divisor?.actualBaud) {
        for (const { message } of divisor.warnings) uart.listener.warn(message);
      }
      uart.start(link, divisor.value);
    });
    if (bothSlept && channels.some(({ running }) => !running?.line.sleep)) {
      yield* awaitClock(link, chip, channels[0].registers.sentinel, true);
    }
    for (const channel of channels) channel.bank.start(link, this.timerClock(channel));
  }

  /** Finds out what holds the transmitter, before the first UART starts that obeys this kind of flow control. */
  private *probe(link: Link, poll: PollCycle, uart: Uart, divisor: Divisor): Procedure {
    const { registers, wanted, index } = uart;
    const { holds } = registers.findings;
    if (!obeysFarEnd(wanted) || holds[wanted.flow]) return;
    if (uart.running) {
      poll.drain(uart);
      uart.missedWords = true;
      uart.running = false;
      registers.park(link.bus);
    }
    const loop = new Loop(link, index, compileDivisor(divisor), divisor.actualBaud);
    const found = yield* probeHolds(loop, wanted.flow);
    yield* loop.close();
    registers.writeInterrupts(link.bus);
    registers.runVerified(link.bus);
    holds[wanted.flow] = found;
    if (wanted.flow !== 'xonxoff' || found.bySynchEn) return;
    uart.listener.warn(
      'This chip cannot hold its transmitter under XON/XOFF, so bytes are loaded one by one, at about half the rate. ' +
        'Use RTS/CTS for the full rate.',
    );
  }

  /** Keeps the other UART going during `work`. */
  private *serving(work: Procedure, poll: PollCycle, serve: () => void): Procedure {
    for (const until of work) {
      const needed = this.uarts.some(({ running }) => running);
      yield needed ? Math.min(until, poll.wakeAt) : until;
      if (needed) serve();
    }
  }

  private *stopForClock(link: Link, poll: PollCycle, serve: () => void): Procedure {
    const running = () => this.uarts.filter((uart) => uart.running);
    for (const uart of running()) uart.transmitter.paused = true;
    const limit = link.clock.now() + FINISH_MS;
    while (running().some((uart) => !uart.transmitter.resting) && link.clock.now() < limit) {
      yield Math.min(poll.wakeAt, limit);
      serve();
    }
    for (const uart of running()) {
      poll.drain(uart);
      if (uart.keepsRate) {
        uart.missedWords = true;
        uart.listener.warn(
          "The other UART's new rate needs another clock, so this port stops for a moment and may miss bytes. " +
            'A full deploy sets the clock for both before either starts.',
        );
      }
      if (!uart.transmitter.resting) {
        uart.transmitter.abort(new Max3109Error('RECLOCKED', "The chip's clock was changed for the other UART."));
        uart.registers.flush(link.bus);
      }
      uart.running = false;
      uart.registers.park(link.bus);
      link.bus.run();
    }
  }
}

import type { Uart } from '../chip/uart';
import { Timer, type VirtualClock } from '../virtual-clock';
import type { FarEnd } from '../wire/far-end';
import { byteSteps } from '../wire/tokens';
import { sentences } from './nmea-sentences';

/** Puts a satellite receiver at the far end of a cable. */
export function attachNmeaReceiver(clock: VirtualClock, far: FarEnd, uart: Uart): void {
  const startedAt = clock.now();
  let seconds = 1;
  const fix = new Timer(clock, () => {
    // On a line that is too slow or halted, a fix is skipped rather than queued.
    if (uart.config.baud > 0 && far.queued === 0) far.send(byteSteps(Buffer.from(sentences(seconds), 'latin1')));
    fix.at(startedAt + 1000 * ++seconds);
  });
  fix.at(startedAt + 1000);
}

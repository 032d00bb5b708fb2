import type { Hardware } from '../../bus/hardware';
import type { Clock } from '../../bus/transport';
import type { BusSettings, ChipSettings } from '../../chip';
import type { OpenOsPort } from '../../serial';

/** What a service runs on: the host's devices in real time, or simulated chips in theirs. */
export interface Platform {
  readonly clock: Clock;
  hardware(bus: BusSettings, chip: ChipSettings): Hardware;
  /** In place of the host's own serial ports. */
  readonly openSerial?: OpenOsPort;
  /** Works a simulated chip's controls. */
  simulate?(chip: ChipSettings, verb: string, values: unknown[]): unknown;
}

import { CLKSource, PLLConfig, take } from '../../chip/registers';
import type { SimOptions } from '../types';
import { Timer } from '../virtual-clock';
import type { World } from '../world';

/** By factor code (p. 49). Both ranges must hold, or the PLL gives no clock. */
const PLL = [
  { factor: 6, input: [500e3, 800e3], output: [3e6, 4.8e6] },
  { factor: 48, input: [850e3, 1200e3], output: [40.8e6, 56e6] },
  { factor: 96, input: [425e3, 1000e3], output: [40.8e6, 96e6] },
  { factor: 144, input: [390e3, 667e3], output: [56e6, 96e6] },
];
/** The datasheet gives no settling times. */
const PLL_LOCK_MS = 2;
const CRYSTAL_START_MS = 15;

const within = (hz: number, [low, high]: number[]) => hz >= low && hz <= high;

/** Oscillator and PLL, shared by both UARTs. */
export class ClockTree {
  pllConfig = PLLConfig.reset;
  source = CLKSource.reset;
  /** fREF, or 0 while it is stopped or settling. */
  referenceHz = 0;
  private readonly crystal: boolean;
  private readonly inputHz: number;
  private readonly crystalStartMs: number;
  private readonly settled: Timer;
  private dead = false;
  private halted = false;
  /** What the clock is running as, or starting to. Writing the same values again does not disturb it. */
  private setup = '';

  constructor(
    private readonly world: World,
    options: SimOptions,
    private readonly changed: () => void,
  ) {
    this.crystal = (options.clockSource ?? 'crystal') === 'crystal';
    this.inputHz = options.clockHz ?? 3_686_400;
    this.crystalStartMs = options.crystalStartMs ?? CRYSTAL_START_MS;
    this.settled = new Timer(world.clock, () => this.run(this.targetHz()));
  }

  /** ClkReady says nothing about an external clock (p. 37). */
  get ready(): boolean {
    return this.crystal && this.referenceHz > 0;
  }

  write(pllConfig: number, source: number): void {
    this.pllConfig = pllConfig;
    this.source = source;
    if (this.usesPll() && this.pllHz() === 0) this.world.violate('pllOutOfRange');
    this.restart();
    this.changed();
  }

  reset(): void {
    this.write(PLLConfig.reset, CLKSource.reset);
  }

  setDead(dead: boolean): void {
    this.dead = dead;
    this.restart();
  }

  /** The oscillator stops when nothing needs it. */
  setHalted(halted: boolean): void {
    if (halted === this.halted) return;
    this.halted = halted;
    this.restart();
  }

  private restart(): void {
    const hz = this.targetHz();
    const setup = hz === 0 ? '' : this.usesPll() ? `pll ${this.pllConfig}` : 'direct';
    if (setup === this.setup) return;
    this.setup = setup;
    const waitMs = this.crystal ? this.crystalStartMs : this.usesPll() ? PLL_LOCK_MS : 0;
    this.settled.cancel();
    if (hz > 0 && waitMs > 0) this.settled.after(waitMs);
    this.run(waitMs > 0 ? 0 : hz);
  }

  private run(hz: number): void {
    if (hz === this.referenceHz) return;
    this.referenceHz = hz;
    this.changed();
  }

  private usesPll(): boolean {
    return (this.source & (CLKSource.PLLEn | CLKSource.PLLBypass)) === CLKSource.PLLEn;
  }

  private targetHz(): number {
    if (this.dead || this.halted || this.crystal !== ((this.source & CLKSource.CrystalEn) !== 0)) return 0;
    if (this.source & CLKSource.PLLBypass) return this.inputHz;
    return this.usesPll() ? this.pllHz() : 0;
  }

  private pllHz(): number {
    const { factor, input, output } = PLL[take(PLLConfig.PLLFactor, this.pllConfig)];
    const divisor = take(PLLConfig.PreDiv, this.pllConfig);
    const hz = (this.inputHz * factor) / divisor;
    return within(this.inputHz / divisor, input) && within(hz, output) ? hz : 0;
  }
}

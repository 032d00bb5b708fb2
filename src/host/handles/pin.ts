import { guarded, Max3109Error, orThrow } from '../../common';
import { parseLevel, parseOutput } from '../settings';
import { Reader } from '../../settings';
import type { PinSettings } from '../../chip';
import type { Level, Notice } from '../client';
import { errorFrom } from './condition';
import { ChipResource, type ParentChip } from './resource';

const isSwitched = ({ mode }: PinSettings) => mode === 'push-pull' || mode === 'open-drain';

/** Edges that are kept during a hold. */
const MOST_EDGES = 10_000;

/** One GPIO. `change` is an input's new level, after debouncing; `setting` follows whatever it shows. */
export class Pin extends ChipResource<{ change: [Level]; setting: [] }> {
  /** Undefined until the chip has been read. */
  level?: Level;
  /** Of a timer or clock output. */
  actualHz = 0;
  private frequency?: number;
  private held?: Level[];
  private predecessor?: Pin;

  constructor(
    chip: ParentChip,
    readonly settings: PinSettings,
    spares: unknown[],
  ) {
    super(chip, `${chip.name}/gpio${settings.pin}`, { pin: settings }, 'closePin');
    this.predecessor = spares.find((spare): spare is Pin => spare instanceof Pin && this.replaces(spare));
  }

  read(): Promise<Level> {
    return this.inTurn(() => this.call('readPin'));
  }

  /** A level, or for a timer a frequency in Hz. Resolves with what the pin now shows. */
  async write(value: unknown): Promise<number> {
    const { mode, pin } = this.settings;
    if (isSwitched(this.settings)) {
      const level = orThrow(parseLevel(value));
      return this.inTurn(() => this.call('setPin', level));
    }
    if (mode === 'timer' && new Reader({ value }).has('value')) {
      const { frequency } = orThrow(parseOutput({ pin, mode, frequency: value }));
      return this.inTurn(() => this.call('setFrequency', frequency));
    }
    const why: Partial<Record<typeof mode, string>> = {
      timer: 'is a timer: give it a frequency in Hz, or 0',
      clock: 'carries the clock',
      input: 'is an input',
    };
    throw new Max3109Error(
      'INVALID',
      `Pin ${pin} ${why[mode]}. To switch a pin, make it a push-pull or open-drain output.`,
    );
  }

  hold(): () => void {
    const held: Level[] = (this.held = []);
    return () => {
      this.held = undefined;
      if (held.length >= MOST_EDGES) this.warn(`Only the first ${MOST_EDGES} edges during the deploy were kept.`);
      for (const level of held) guarded(() => this.emit('change', level));
    };
  }

  replay(): void {
    this.level = this.keptLevel;
    this.predecessor = undefined;
    const { settings, level, frequency } = this;
    const restored =
      settings.mode === 'input'
        ? settings
        : { ...settings, initial: level ?? settings.initial, frequency: frequency ?? settings.frequency };
    this.tell('openPin', this.chip.target, restored);
  }

  notice(notice: Notice): void {
    if (notice.type === 'input') this.see(notice.level);
    if (notice.type !== 'pin') return;
    const { state, error, level, frequency, actualHz } = notice.status;
    this.frequency = frequency;
    this.actualHz = actualHz;
    if (level !== undefined) this.see(level);
    this.setCondition(state, errorFrom(error));
    this.emit('setting');
  }

  /** A chip in a fault may have lost the level that an output is to keep, so the pin before this one gives it. */
  private get keptLevel(): Level | undefined {
    const { settings, predecessor } = this;
    const keeps = settings.mode !== 'input' && isSwitched(settings) && settings.initial === 'keep';
    return this.level ?? (keeps && predecessor && isSwitched(predecessor.settings) ? predecessor.keptLevel : undefined);
  }

  /** An input may also have changed while the service was away. */
  private see(level: Level): void {
    const changed = this.settings.mode === 'input' && this.level !== undefined && level !== this.level;
    this.level = level;
    if (!changed) return;
    if (!this.held) this.emit('change', level);
    // Past the limit, edges cancel in pairs, so that the last one is still the present level.
    else if (this.held.length > MOST_EDGES) this.held.pop();
    else this.held.push(level);
  }
}

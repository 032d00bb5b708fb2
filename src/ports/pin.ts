import { Max3109Error, orThrow } from '../common';
import { parseLevel, parseOutput, Reader } from '../settings';
import type { PinSettings } from '../chip';
import type { Level, Notice } from '../service/client';
import { errorFrom } from './condition';
import { Member, type Membership } from './member';

/** One GPIO. `change` is an input's new level, after debouncing; `setting` follows whatever it shows. */
export class Pin extends Member<{ change: [Level]; setting: [] }> {
  /** Undefined until the chip has been read. */
  level?: Level;
  /** Of a timer or clock output. */
  actualHz = 0;
  private frequency?: number;

  constructor(
    chip: Membership,
    readonly settings: PinSettings,
  ) {
    super(chip, `${chip.name}/gpio${settings.pin}`, { pin: settings }, 'closePin');
  }

  read(): Promise<Level> {
    return this.call('readPin');
  }

  /** A level, or for a timer a frequency in Hz. Resolves with what the pin now shows. */
  async write(value: unknown): Promise<number> {
    const { mode, pin } = this.settings;
    if (mode === 'push-pull' || mode === 'open-drain') return this.call('setPin', orThrow(parseLevel(value)));
    if (mode === 'timer' && new Reader({ value }).has('value')) {
      return this.call('setFrequency', orThrow(parseOutput({ pin, mode, frequency: value })).frequency);
    }
    const why = {
      timer: 'is a timer: give it a frequency in Hz, or 0',
      clock: 'carries the clock',
      input: 'is an input',
    };
    throw new Max3109Error(
      'INVALID',
      `Pin ${pin} ${why[mode]}. To switch a pin, make it a push-pull or open-drain output.`,
    );
  }

  replay(): void {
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

  /** An input may also have changed while the service was away. */
  private see(level: Level): void {
    const changed = this.settings.mode === 'input' && this.level !== undefined && level !== this.level;
    this.level = level;
    if (changed) this.emit('change', level);
  }
}

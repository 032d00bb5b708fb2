import { isDeepStrictEqual } from 'node:util';
import { Max3109Error, orThrow } from '../../common';
import { parseLevel, parseOutput } from '../settings';
import { Reader } from '../../settings';
import type { PinSettings } from '../../chip';
import type { Level, Notice } from '../client';
import { errorFrom } from './condition';
import { ChipResource, type ParentChip } from './resource';

const isSwitched = ({ mode }: PinSettings) => mode === 'push-pull' || mode === 'open-drain';

/** One GPIO. `change` is an input's new level, after debouncing; `setting` follows whatever it shows. */
export class Pin extends ChipResource<{ change: [Level]; setting: [] }> {
  /** Undefined until the chip has been read. */
  level?: Level;
  /** Of a timer or clock output. */
  actualHz = 0;
  private frequency?: number;
  /** A deploy has given it settings that the service has yet to get. */
  private updated = false;

  constructor(
    chip: ParentChip,
    public settings: PinSettings,
  ) {
    super(chip, `${chip.name}/gpio${settings.pin}`, { pin: settings }, 'closePin');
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

  /** Takes the settings of a deploy. An output is opened anew even with the same ones, so that it takes `initial`. */
  update(settings: PinSettings): void {
    if (settings.mode === 'input' && isDeepStrictEqual(settings, this.settings)) return;
    if (!isSwitched(this.settings)) this.level = undefined;
    this.settings = settings;
    this.wanted = { pin: settings };
    this.updated = true;
    void this.reopen();
  }

  replay(): void {
    if (this.updated) this.forgetMessages();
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

  /** The level stays only for an output that is to keep it, since a chip in a fault may have lost it. */
  private forgetMessages(): void {
    const { settings } = this;
    if (settings.mode === 'input' || !isSwitched(settings) || settings.initial !== 'keep') this.level = undefined;
    this.frequency = undefined;
    this.updated = false;
  }

  /** An input may also have changed while the service was away. */
  private see(level: Level): void {
    const changed = this.settings.mode === 'input' && this.level !== undefined && level !== this.level;
    this.level = level;
    if (changed) this.emit('change', level);
  }
}

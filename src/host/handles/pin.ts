import { isDeepStrictEqual } from 'node:util';
import { Max3109Error, orThrow } from '../../common';
import { parseLevel, parseOutput } from '../settings';
import { Reader } from '../../settings';
import type { OutputSettings, PinSettings } from '../../chip';
import { BEAT_MS, type Level, type Notice, type PinHistory, type Pulses, type SafeCause } from '../client';
import { errorFrom } from './condition';
import { ChipResource, type ParentChip } from './resource';

const isSwitched = ({ mode }: PinSettings) => mode === 'push-pull' || mode === 'open-drain';

const withSafeLevel = (settings: PinSettings): OutputSettings | undefined =>
  settings.mode !== 'input' && settings.safeLevel !== undefined ? settings : undefined;

/** `node` tells a deploy that keeps an output's node from one that puts another in its place. */
export type DeployedPin = PinSettings & { node?: string };

/**
 * One GPIO. `change` is an input's new level, after debouncing; `setting` follows whatever it shows; `safe` says that
 * an output has taken its safe level.
 */
export class Pin extends ChipResource<{
  change: [Level, timestamp: number];
  pulses: [Pulses];
  setting: [];
  safe: [SafeCause];
}> {
  /** Undefined until the chip has been read. */
  level?: Level;
  /** Of a timer or clock output. */
  actualHz = 0;
  /** Why it is at its safe level, until the next write. */
  safe?: SafeCause;
  private frequency?: number;
  /** A deploy has given it settings that the service has yet to get. */
  private updated = false;
  /** The output that it has opened and not yet given up, if that has a safe level. */
  private driven?: OutputSettings;
  /** A deploy has taken `driven` from its node. */
  private replaced = false;
  private history?: PinHistory;
  /** How many services had been lost when it was last opened. */
  private restarts?: number;
  private beat?: NodeJS.Timeout;

  constructor(
    chip: ParentChip,
    public settings: DeployedPin,
  ) {
    super(chip, `${chip.name}/gpio${settings.pin}`, { pin: settings });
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

  /**
   * Takes the settings of a deploy. An output with a safe level stays as it is while its node does. Any other is opened
   * anew even with the same settings, so that it takes `initial`.
   */
  update(settings: DeployedPin): void {
    const before = this.settings;
    if (settings.mode === 'input' && isDeepStrictEqual(settings, before)) return;
    if (!isSwitched(before)) this.level = undefined;
    this.settings = settings;
    this.wanted = { pin: settings };
    const sameNode = settings.node === before.node;
    const output = withSafeLevel(settings);
    if (output && sameNode && isSwitched(before) && this.restarts !== undefined && !this.replaced) {
      if (this.driven || this.admitted) this.drive(output);
      if (this.admitted) return this.tell('updatePin', output);
    } else {
      this.updated = true;
      this.replaced ||= !sameNode && this.driven !== undefined;
      if (!this.replaced) this.drive(undefined);
    }
    void this.reopen();
  }

  override refuse(error: Max3109Error): void {
    this.abandon();
    super.refuse(error);
  }

  override close(): Promise<void> {
    // One that is between two openings is not in the service, which would set its safe level.
    if (!this.closing && !this.admitted) this.abandon();
    return super.close();
  }

  replay(): void {
    const { restarts } = this.chip.service;
    if (this.replaced) this.abandon();
    if (this.updated) this.forgetMessages();
    else if (restarts !== (this.restarts ?? restarts)) this.history = this.safe ?? 'restart';
    this.restarts = restarts;
    this.drive(withSafeLevel(this.settings));
    const { settings, level, frequency } = this;
    const restored =
      settings.mode === 'input'
        ? settings
        : { ...settings, initial: level ?? settings.initial, frequency: frequency ?? settings.frequency };
    this.tell('openPin', this.chip.target, restored, this.history);
  }

  protected async leave(target: number, forGood: boolean): Promise<void> {
    const givesUp = forGood || this.replaced;
    try {
      await this.chip.service.call(target, 'closePin', givesUp);
      this.history = givesUp ? undefined : 'parked';
      if (givesUp) this.drive(undefined);
    } finally {
      if (givesUp) this.abandon();
    }
  }

  notice(notice: Notice): void {
    if (notice.type === 'input') this.see(notice.level, notice.timestamp);
    if (notice.type === 'pulses') this.emit('pulses', notice);
    if (notice.type !== 'pin') return;
    const { state, error, level, frequency, actualHz, safe } = notice.status;
    // In a fault the chip does not have the level yet.
    const wentSafe = state === 'ready' && !this.safe && safe;
    if (state === 'ready') this.safe = safe;
    this.frequency = frequency;
    this.actualHz = actualHz;
    if (level !== undefined) this.see(level);
    this.setCondition(state, errorFrom(error));
    this.emit('setting');
    if (wentSafe) this.emit('safe', wentSafe);
  }

  /** While it drives an output with a safe level, it tells the service that this process is not blocked. */
  private drive(output: OutputSettings | undefined): void {
    this.driven = output;
    clearTimeout(this.beat);
    if (!output) return;
    this.beat = setTimeout(() => {
      this.tell('keepPinAlive');
      this.drive(output);
    }, BEAT_MS).unref();
  }

  /** Leaves it to the chip to set the safe level, if that is still due. */
  private abandon(): void {
    if (this.driven) this.chip.abandonPin(this.driven);
    if (this.driven || this.replaced) this.level = this.history = undefined;
    this.drive(undefined);
    this.replaced = false;
  }

  /** The level stays only for an output that is to keep it, since a chip in a fault may have lost it. */
  private forgetMessages(): void {
    const { settings } = this;
    if (settings.mode === 'input' || !isSwitched(settings) || settings.initial !== 'keep') this.level = undefined;
    if (withSafeLevel(settings)) this.level = undefined;
    this.frequency = this.safe = undefined;
    this.history = undefined;
    this.updated = false;
  }

  /** An input may also have changed while the service was away. */
  private see(level: Level, timestamp = Date.now()): void {
    const changed = this.settings.mode === 'input' && this.level !== undefined && level !== this.level;
    this.level = level;
    if (changed) this.emit('change', level, timestamp);
  }
}

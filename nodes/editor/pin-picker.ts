import { checkSharing, type PinSettings, uartOfPin } from '../../src/chip';
import type { Problem } from '../../src/common';
import { type RawSettings, Reader } from '../../src/settings';
import { parseBus, SIGNAL_PINS } from '../../src/host/settings';
import { button, element, fill, itemAfterKey, note } from './dom';
import { configNode, pinsOf, portsOf, reviewChip } from './neighbours';
import type { OpenForm } from './open-form';
import type { EditorNode } from './red';
import { certain, review } from './review';
import { textFrom } from './setup/fields';
import { textOf } from './values';

const PINS = [0, 1, 2, 3, 4, 5, 6, 7];

/** What this pin's use clashes with on its chip. */
export function pinProblems(node: EditorNode, raw: RawSettings, own: PinSettings | undefined): Problem[] {
  const chipNode = configNode(raw.chip);
  const chip = chipNode && reviewChip(chipNode).value;
  if (!chip || !own) return [];
  const rivals = pinsOf(chipNode, node).filter(({ settings }) => settings.pin === own.pin);
  const lines = portsOf(chipNode).flatMap(({ line }) => certain(line, 'uart') ?? []);
  const problems = [
    ...rivals.flatMap(({ settings }) => checkSharing(chip, [], [settings, own])),
    ...checkSharing(chip, lines, [own]).filter(({ setting }) => setting === 'stationFromPins'),
  ];
  return problems.slice(0, 1).map((problem) => ({ ...problem, setting: 'pin' }));
}

function wiringNote(form: OpenForm, raw: RawSettings, pin: number): HTMLElement | undefined {
  const given = form.bus(raw);
  const bus = given && certain(review(parseBus, given), 'kind', 'wiring');
  if (bus?.kind !== 'simulator') return undefined;
  if (bus.wiring !== 'cross')
    return note('info', form.text('common.pin.apart', { wiring: textFrom('bus', 'field.wiring.options.cross') }));
  const twin = pin < 0 ? '' : ` ${form.text('common.pin.twin', { pin, twin: pin ^ 4 })}`;
  return note('info', form.text('common.pin.joined') + twin);
}

/** Eight buttons that fill in the pin field. Returns what repaints them; `signal` dims the pins that lack it. */
export function pinPicker(form: OpenForm): (raw: RawSettings, signal?: 'timer' | 'clock') => void {
  const buttons = PINS.map((pin) =>
    button(() => form.set({ pin }), { role: 'radio', class: 'max3109-pin', 'data-pin': String(pin) }),
  );
  for (const own of buttons) {
    own.addEventListener('keydown', (event) => {
      const next = itemAfterKey(event, buttons, own);
      next?.focus();
      next?.click();
    });
  }
  const group = { role: 'radiogroup', class: 'max3109-pins', 'aria-label': form.text('common.pin.group') };
  const wiring = element('div', { class: 'max3109-pin-wiring' });
  form.find('[data-pins]').append(element('div', group, ...buttons), wiring);

  return (raw, signal) => {
    const chip = configNode(raw.chip);
    const taken = pinsOf(chip, form.node);
    const addressing = portsOf(chip).flatMap(({ line }) => (line.value?.stationFromPins ? [line.value.uart] : []));
    const chosen = new Reader(raw).integer('pin', { min: 0, max: 7, fallback: -1 });
    fill(wiring, wiringNote(form, raw, chosen));

    for (const pin of PINS) {
      const owner = taken.find(({ settings }) => settings.pin === pin);
      const use = owner
        ? textOf(owner.node.name) || form.text(`common.pin.${owner.settings.mode === 'input' ? 'input' : 'output'}`)
        : addressing.includes(uartOfPin(pin)) && form.text('common.pin.address');
      const extra = (['timer', 'clock'] as const).find((name) => SIGNAL_PINS[name].includes(pin));
      fill(
        buttons[pin],
        element('b', {}, `GPIO${pin}`),
        element('small', {}, extra ? form.text(`common.pin.${extra}`) : '\u00a0'),
        element('span', {}, use || form.text('common.pin.free')),
      );
      buttons[pin].title = use ? form.text('common.pin.taken', { use }) : '';
      buttons[pin].classList.toggle('max3109-taken', Boolean(use));
      buttons[pin].classList.toggle('max3109-unable', signal !== undefined && signal !== extra);
      buttons[pin].setAttribute('aria-checked', String(pin === chosen));
      buttons[pin].tabIndex = pin === Math.max(chosen, 0) ? 0 : -1;
    }
  };
}

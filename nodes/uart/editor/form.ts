import { hasPath } from '../../../src/host/settings';
import { parseUart } from '../../../src/line/settings';
import type { RawSettings } from '../../../src/settings';
import { wordBits } from '../../../src/chip';
import { serialOffers, showDevices } from '../../editor/device-list';
import { fill, note } from '../../editor/dom';
import { askHost } from '../../editor/host';
import { placeName } from '../../editor/neighbours';
import type { NodeForm, OpenForm } from '../../editor/open-form';
import { lineSummary } from '../../editor/port-user';
import { certain, review } from '../../editor/review';
import { duration, textOf } from '../../editor/values';
import { rateOf, reviewPort } from './compile';
import { fifoPicture, timingPicture } from './pictures';
import { presets } from './presets';
import { rateCard } from './rate';
import { registerTable } from './registers';

const WORD = ['baud', 'dataBits', 'parity', 'stopBits', 'multidrop'];

/** From these properties alone, so that a slip elsewhere in the form does not blank a picture. */
function lineFrom(raw: RawSettings, ...names: string[]) {
  return certain(review(parseUart, Object.fromEntries(names.map((name) => [name, raw[name]]))), ...names);
}

function showSilence(form: OpenForm, raw: RawSettings): void {
  const ends = textOf(raw.split).trim().toLowerCase() === 'silence';
  const line = lineFrom(raw, ...WORD);
  const word = line && wordBits(line) / line.baud;
  form.find<HTMLInputElement>('[data-property="silenceMs"]').placeholder = ends ? '' : form.text('silence.none');
  const timing = word !== undefined && form.text('silence.ends', { word: duration(word), gap: duration(3.5 * word) });
  fill(
    form.find('[data-silence]'),
    ends ? timing : form.text(/break/i.test(textOf(raw.split)) ? 'silence.breaks' : 'silence.drops'),
  );
}

function showPictures(form: OpenForm, raw: RawSettings): void {
  const flow = lineFrom(raw, ...WORD, 'flow', 'flowDirection', 'haltLevel', 'resumeLevel');
  const rs485 = lineFrom(raw, 'baud', 'rs485', 'setupBits', 'holdBits');
  fill(form.find('[data-fifo]'), ...(flow ? fifoPicture(form, flow) : []));
  fill(form.find('[data-timing]'), ...(rs485 ? timingPicture(form, rs485) : []));
}

function showCompiled(form: OpenForm, raw: RawSettings): void {
  const show = (place: string, draw: typeof rateCard, settings: RawSettings) => {
    const { compiled } = reviewPort(settings, form.node);
    fill(
      form.find(place),
      ...(typeof compiled === 'string' ? [note('info', form.text(`rate.${compiled}`))] : draw(form, compiled)),
    );
  };
  // The card is above the tabs. If a slip in one of them emptied it, the field being typed in would jump.
  show('[data-rate]', rateCard, rateOf(raw));
  show('[data-registers]', registerTable, raw);
}

export const uartForm: NodeForm = {
  label: (node) => node._('label', { place: placeName(node), line: lineSummary(node) }),

  review: reviewPort,

  open(form) {
    // For the I2C clock and the serial ports.
    void askHost().then(() => form.refresh());
    const namePreset = presets(form);
    return (raw) => {
      const delimited = !/^\s*(length|prefix|silence|timeout|break|none)\s*$/i.test(textOf(raw.split));
      const started = textOf(raw.start) !== '' && !/break/i.test(textOf(raw.split));
      form.facts.marked = String(delimited || started);
      form.facts.started = String(started && !/none/i.test(textOf(raw.split)));
      form.facts.onChip = String(!hasPath(raw));
      form.facts.onSerial = String(textOf(raw.path) !== '');
      form.find('[data-property="uart"]').hidden = hasPath(raw);
      // The row then holds only the presets.
      form.find('[data-row~="uart"] label').textContent = form.text(hasPath(raw) ? 'preset.label' : 'field.uart.label');
      const offers = serialOffers(raw.path);
      showDevices(form, 'path', offers?.length || hasPath(raw) ? offers : undefined, form.text('noPorts'));
      namePreset(raw);
      showSilence(form, raw);
      showPictures(form, raw);
      showCompiled(form, raw);
    };
  },
};

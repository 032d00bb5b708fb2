import type { RawSettings } from '../../../src/settings';
import { element, fill, note } from '../../editor/dom';
import type { OpenForm } from '../../editor/open-form';

/** What every preset sets, so that nothing of an earlier one lingers. How the board is wired is left alone. */
const PLAIN = {
  dataBits: 8,
  parity: 'none',
  stopBits: 1,
  flow: 'none',
  flowDirection: 'both',
  rs485: false,
  multidrop: false,
  split: 'delimiter',
  delimiter: '\\n',
  start: '',
  strip: false,
  trailer: 0,
  silenceMs: '',
  payload: 'string',
  encoding: 'utf8',
  append: '',
};
const BYTES = { ...PLAIN, split: 'none', payload: 'buffer' };

export const PRESETS: Record<string, RawSettings> = {
  // The silence is 3.5 words of 11 bits.
  modbus: { ...BYTES, baud: 19200, parity: 'even', rs485: true, split: 'silence', silenceMs: 2.01 },
  nmea: { ...PLAIN, baud: 4800, delimiter: '\\r\\n', strip: true, append: '\\r\\n' },
  dmx: { ...BYTES, baud: 250000, stopBits: 2, rs485: true },
  midi: { ...BYTES, baud: 31250 },
  modem: { ...PLAIN, baud: 115200, flow: 'rtscts', delimiter: '\\r\\n', strip: true, append: '\\r' },
  console: { ...PLAIN, baud: 115200, strip: true, append: '\\n' },
};

/** Returns what clears the choice once one of its settings has been changed by hand. */
export function presets(form: OpenForm): (raw: RawSettings) => void {
  const select = form.find<HTMLSelectElement>('#node-config-input-preset');
  const about = form.find('[data-preset]');
  const stateOf = (raw: RawSettings) => JSON.stringify(['baud', ...Object.keys(PLAIN)].map((name) => raw[name]));
  let applied: string | undefined;

  select.append(
    ...Object.keys(PRESETS).map((name) => element('option', { value: name }, form.text(`preset.${name}.name`))),
  );
  select.addEventListener('change', () => {
    applied = undefined;
    if (select.value === '') return fill(about);
    form.set(PRESETS[select.value]);
    fill(about, note('info', form.text(`preset.${select.value}.note`)));
    applied = stateOf(form.raw());
  });

  return (raw) => {
    if (applied === undefined || applied === stateOf(raw)) return;
    applied = undefined;
    select.value = '';
    fill(about);
  };
}

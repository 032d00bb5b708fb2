import { type LineSettings, wordBits } from '../../../src/chip';
import { FIFO_WORDS } from '../../../src/chip/registers';
import { type Child, element } from '../../editor/dom';
import type { OpenForm } from '../../editor/open-form';
import { duration } from '../../editor/values';

const share = (words: number) => `${(100 * words) / FIFO_WORDS}%`;
const caption = (text: string) => element('div', { class: 'max3109-hint' }, text);

/** A line at a level of the FIFO, with its text on the side that has room. */
function mark(level: number, place: 'above' | 'below', text: string): HTMLElement {
  const [side, offset] = level > FIFO_WORDS / 2 ? ['right', FIFO_WORDS - level] : ['left', level];
  const style = `${side}: ${share(offset)}; border-${side}-width: 2px`;
  return element('div', { class: `max3109-fifo-mark max3109-${place}`, style }, text);
}

/** Halt and resume on the receive FIFO, and the time left before an overrun. */
export function fifoPicture(form: OpenForm, line: LineSettings): Child[] {
  const { haltLevel, resumeLevel } = line;
  const guarded = line.flow !== 'none' && line.flowDirection !== 'transmit';
  const spare = guarded ? FIFO_WORDS - haltLevel : FIFO_WORDS;
  const zone = (name: string, words: number) =>
    element('div', { class: `max3109-fifo-${name}`, style: `width: ${share(words)}` });
  const zones = guarded
    ? [zone('free', resumeLevel), zone('between', haltLevel - resumeLevel), zone('spare', spare)]
    : [zone('free', FIFO_WORDS)];
  const marks = guarded
    ? [
        mark(resumeLevel, 'below', form.text('fifo.resume', { level: resumeLevel })),
        mark(haltLevel, 'above', form.text('fifo.halt', { level: haltLevel })),
      ]
    : [mark(0, 'below', form.text('fifo.empty')), mark(FIFO_WORDS, 'above', form.text('fifo.full'))];
  const time = duration((spare * wordBits(line)) / line.baud);
  return [
    element('div', { class: 'max3109-fifo' }, element('div', { class: 'max3109-fifo-bar' }, ...zones), ...marks),
    caption(`${form.text('fifo.title')} ${form.text(guarded ? 'fifo.guarded' : 'fifo.unguarded', { spare, time })}`),
  ];
}

/** RTS around a message on RS-485. Not to scale. */
export function timingPicture(form: OpenForm, { setupBits, holdBits, baud }: LineSettings): Child[] {
  const cell = (kind: string, text = '') => element('div', { class: `max3109-${kind}` }, text);
  const span = (name: string, count: number) => {
    const bits = form.text(count === 1 ? 'timing.bit' : 'timing.bits', { count });
    return cell('span', form.text(`timing.${name}`, { bits, time: duration(count / baud) }));
  };
  const title = (key: string) => element('b', {}, form.text(key));
  const rows = [
    [title('timing.rts'), cell('low'), cell('pulse', form.text('timing.driver')), cell('low')],
    [title('timing.tx'), cell('high'), cell('data', form.text('timing.data')), cell('high')],
    [element('div'), element('div'), span('setup', setupBits), element('div'), span('hold', holdBits)],
  ];
  return [
    element('div', { class: 'max3109-timing' }, ...rows.flat()),
    caption(form.text('timing.bitTime', { time: duration(1 / baud) })),
  ];
}

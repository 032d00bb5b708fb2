import { button, element, fill, note } from '../../editor/dom';
import { attempt, bar, type Choice, chosen, select } from './parts';
import { call, mayWrite } from './runtime';
import { text } from './texts';

const EXAMPLES: Partial<Record<string, string>> = { hex: '02 41 0D', modbus: '01 03 00 00 00 01' };

export class SendBar {
  readonly element = element('div', { class: 'max3109-send' });
  private readonly input = element('input', { type: 'text', 'aria-label': text('send.what'), spellcheck: 'false' });
  private readonly spelling = select('spelling', ['text', 'crlf', 'lf', 'cr', 'hex', 'modbus']);
  private readonly send = button(() => void this.submit(), {}, text('send.button'));
  private readonly outlet = element('div', { class: 'max3109-notices', role: 'alert' });
  private sending = false;
  /** The UART that the outlet's note is about. */
  private noteFor?: string;

  constructor(private readonly choice: Choice) {
    this.element.append(this.outlet, bar(this.input, this.spelling, this.send));
    this.spelling.addEventListener('change', () => this.refresh());
    this.input.addEventListener('keydown', ({ key }) => key === 'Enter' && void this.submit());
  }

  refresh(): void {
    const allowed = mayWrite();
    if (this.noteFor !== this.choice.uart?.id) fill(this.outlet);
    this.input.disabled = this.spelling.disabled = !allowed;
    this.send.disabled = !allowed || this.sending;
    this.input.placeholder = allowed ? (EXAMPLES[this.spelling.value] ?? text('send.hint')) : text('send.readOnly');
  }

  private async submit(): Promise<void> {
    if (this.sending) return;
    this.sending = true;
    this.refresh();
    const { input, spelling } = this;
    this.noteFor = this.choice.uart?.id;
    await attempt(this.outlet, async () => {
      const body = { uart: chosen(this.choice).id, text: input.value, spelling: spelling.value };
      const { hadCrc } = await call<{ hadCrc: boolean }>('send', body);
      if (hadCrc) fill(this.outlet, note('info', text('send.hadCrc')));
    });
    this.sending = false;
    this.refresh();
  }
}

import { button, type Child, element, fill, icon, note } from '../../editor/dom';
import type { UartState } from '../protocol';
import { text } from './texts';

/** What the panes know of the UARTs. */
export interface Choice {
  uarts: UartState[];
  /** The one that is chosen, or the only one. Undefined while all of several are shown. */
  uart?: UartState;
  /** Also of a UART that is gone. */
  labelOf(id: string): string;
}

export const isShown = ({ uart, uarts }: Choice, id: string): boolean => !uart || uarts.length < 2 || uart.id === id;

/** Its options are named under `key` in the texts. */
export function select(key: string, values: string[]): HTMLSelectElement {
  const options = values.map((value) => element('option', { value }, text(`${key}.${value}`)));
  return element('select', { 'aria-label': text(`${key}.label`), title: text(`${key}.label`) }, ...options);
}

export const iconButton = (name: string, key: string, onClick: () => void, ...children: Child[]) =>
  button(onClick, { title: text(key), 'aria-label': text(key) }, icon(name), ...children);

export const bar = (...children: Child[]) => element('div', { class: 'max3109-bar' }, ...children);

/** Runs `action`, and shows in `outlet` why it failed. Gives whether it worked. */
export async function attempt(outlet: Element, action: () => unknown): Promise<boolean> {
  fill(outlet);
  try {
    await action();
    return true;
  } catch (error) {
    fill(outlet, note('problem', (error as Error).message));
    return false;
  }
}

/** Bytes must never go to a line by a guess. */
export function chosen({ uart }: Choice): UartState {
  if (!uart) throw new Error(text('chooseUart'));
  return uart;
}

/** Rebuilds `parent` only when `key` has changed, since its buttons hold what they were made from. */
export function redraw(parent: HTMLElement, key: unknown, children: () => Child[]): void {
  const next = JSON.stringify(key) ?? '';
  if (drawn.get(parent) === next) return;
  drawn.set(parent, next);
  parent.replaceChildren(...element('div', {}, ...children()).childNodes);
}
const drawn = new WeakMap<HTMLElement, string>();

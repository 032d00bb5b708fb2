export type Child = Node | string | false | undefined;

const present = (children: Child[]) => children.filter((child) => child !== false && child !== undefined);

/** Strings become text nodes, so nothing that a user typed is ever parsed as HTML. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...present(children));
  return made;
}

/** Leaves equal content alone: a screen reader would announce it again, and a click on it would be lost. */
export function fill(parent: Element, ...children: Child[]): void {
  const next = element('div', {}, ...children);
  if (next.innerHTML !== parent.innerHTML) parent.replaceChildren(...next.childNodes);
}

export const icon = (name: string) => element('i', { class: `fa fa-${name}`, 'aria-hidden': 'true' });

const NOTE_ICONS = {
  problem: 'times-circle',
  warning: 'exclamation-triangle',
  success: 'check-circle',
  info: 'info-circle',
};

export const note = (kind: keyof typeof NOTE_ICONS, text: string) =>
  element('div', { class: `max3109-note max3109-${kind}` }, icon(NOTE_ICONS[kind]), element('span', {}, text));

export function button(
  onClick: (event: MouseEvent) => void,
  attributes: Record<string, string>,
  ...children: Child[]
): HTMLButtonElement {
  const made = element('button', { type: 'button', class: 'red-ui-button', ...attributes }, ...children);
  made.addEventListener('click', onClick);
  return made;
}

/** When a click takes its button away, as a row's bin does, the rest of a double click must not hit what moves in. */
export function guardDoubleClicks(root: HTMLElement): void {
  let pressed: Element | null = null;
  const guard = (event: MouseEvent) => {
    if (event.detail <= 1) pressed = (event.target as Element).closest('button');
    else if (pressed?.getClientRects().length === 0) {
      event.preventDefault();
      event.stopPropagation();
    }
  };
  root.addEventListener('click', guard, { capture: true });
}

/** The item that an arrow, Home or End key moves to, within a group that is one stop for the Tab key. */
export function itemAfterKey<T>(event: KeyboardEvent, items: T[], current: T): T | undefined {
  const at = items.indexOf(current);
  const moves: Record<string, number> = {
    ArrowLeft: at - 1,
    ArrowUp: at - 1,
    ArrowRight: at + 1,
    ArrowDown: at + 1,
    Home: 0,
    End: -1,
  };
  if (!(event.key in moves)) return undefined;
  event.preventDefault();
  event.stopPropagation();
  return items.at(moves[event.key] % items.length);
}

import { button, element, itemAfterKey } from './dom';

/**
 * Makes a tab of each `section[data-tab]`, titled by its heading. Returns what marks the tabs that hold a problem or a
 * warning, and can go to the first problem.
 */
export function setUpTabs(root: HTMLElement): (revealProblem: boolean) => void {
  const tabs = [...root.querySelectorAll<HTMLElement>('section[data-tab]')].map((panel) => {
    const id = `max3109-tab-${panel.dataset.tab}`;
    panel.id = `${id}-panel`;
    panel.setAttribute('role', 'tabpanel');
    panel.setAttribute('aria-labelledby', id);
    const title = panel.querySelector('h4') ?? undefined;
    const handle = button(() => select(panel), { id, role: 'tab', class: '', 'aria-controls': panel.id }, title);
    return { panel, handle };
  });

  function select(chosen: HTMLElement): void {
    for (const { panel, handle } of tabs) {
      panel.hidden = panel !== chosen;
      handle.tabIndex = panel === chosen ? 0 : -1;
      handle.setAttribute('aria-selected', String(panel === chosen));
    }
  }

  for (const tab of tabs) {
    tab.handle.addEventListener('keydown', (event) => {
      const next = itemAfterKey(event, tabs, tab);
      next?.handle.focus();
      next?.handle.click();
    });
  }
  if (tabs.length > 0) {
    tabs[0].panel.before(
      element('div', { role: 'tablist', class: 'max3109-tabs' }, ...tabs.map(({ handle }) => handle)),
    );
    select(tabs[0].panel);
  }

  return (revealProblem) => {
    for (const { panel, handle } of tabs) {
      handle.dataset.holds =
        ['problem', 'warning'].find((kind) => panel.querySelector(`.max3109-findings .max3109-${kind}`)) ?? '';
    }
    const troubled = tabs.find(({ handle }) => handle.dataset.holds === 'problem');
    if (revealProblem && troubled) select(troubled.panel);
  };
}

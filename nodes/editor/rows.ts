import type { Problem } from '../../src/common';
import { fill, note } from './dom';
import type { Findings } from './review';

/** By conditions such as `flow=rtscts|xonxoff rs485=true`, all of which must hold. */
export function showRowsThatApply(root: HTMLElement, holds: (name: string, wanted: string[]) => boolean): void {
  for (const part of root.querySelectorAll<HTMLElement>('[data-when]')) {
    const conditions = (part.dataset.when ?? '').trim().split(/\s+/);
    part.hidden = !conditions
      .map((condition) => condition.split('='))
      .every(([name, values]) => holds(name, values.split('|')));
  }
}

/**
 * Puts each message under its field, and those that have no field at the foot of the form. What a change has `caused`
 * stands under the changed row too, since the field that it conflicts with may be on another tab.
 */
export function showFindings(
  root: HTMLElement,
  { problems, warnings }: Findings,
  caused: { row?: Element | null; problems: Problem[] },
): void {
  let left = [
    ...problems.map((problem) => ({ ...problem, kind: 'problem' as const })),
    ...warnings.map((warning) => ({ ...warning, kind: 'warning' as const })),
  ];
  const show = (place: Element | null, findings: typeof left) => {
    if (place) fill(place, ...findings.map(({ kind, message }) => note(kind, message)));
  };

  for (const row of root.querySelectorAll<HTMLElement>('[data-row]')) {
    const names = (row.dataset.row ?? '').split(' ');
    const own = left.filter(({ setting }) => names.includes(setting));
    left = left.filter((finding) => !own.includes(finding));
    const others = row === caused.row ? caused.problems.filter(({ setting }) => !names.includes(setting)) : [];
    show(row.querySelector('.max3109-findings'), [
      ...own,
      ...others.map((problem) => ({ ...problem, kind: 'problem' as const })),
    ]);
    if (!own.some(({ kind }) => kind === 'problem')) continue;
    // A field that blocks the node must be within reach, whether it applies or not.
    row.hidden = false;
    row.closest('details')?.setAttribute('open', '');
  }
  show(root.querySelector('[data-strays]'), left);

  for (const field of root.querySelectorAll<HTMLElement>('[data-property]')) {
    field.setAttribute('aria-invalid', String(problems.some(({ setting }) => setting === field.dataset.property)));
  }
}

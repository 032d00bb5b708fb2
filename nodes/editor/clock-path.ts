import { type ChipSettings, type ClockPlan, pllStages } from '../../src/chip';
import { hertz } from '../../src/common';
import { element } from './dom';
import type { OpenForm } from './open-form';

export type Stage = [title: string, value: string];

/** From the crystal to the reference clock, and on through `further` stages. */
export function clockPath(form: OpenForm, chip: ChipSettings, plan: ClockPlan, ...further: Stage[]): HTMLElement {
  const pll = plan.pllConfig === undefined ? undefined : pllStages(plan.pllConfig);
  const stages: Stage[] = [
    [form.text(`common.clock.${chip.clockSource}`), hertz(chip.clockHz)],
    [form.text('common.clock.pll'), pll ? `÷ ${pll.preDivider} × ${pll.factor}` : form.text('common.clock.bypassed')],
    [form.text('common.clock.reference'), hertz(plan.referenceHz)],
    ...further,
  ];
  return element(
    'ol',
    { class: 'max3109-path', 'aria-label': form.text('common.clock.path') },
    ...stages.map(([title, value]) => element('li', {}, element('small', {}, title), element('span', {}, value))),
  );
}

import { PRESETS } from '../../../src/line/settings/presets';
import type { OpenForm } from '../open-form';
import { configNode } from '../places';
import type { EditorNode } from '../red';
import { freeUart, likelyChip, speaksModbus } from './suggest';

/** A UART that is added through its own form, from the form of `parent`. */
export function prefillUart(node: EditorNode, parent: OpenForm | undefined): void {
  node.uart = freeUart(likelyChip()) ?? 0;
  if (parent && speaksModbus(parent.node.type, parent.raw())) Object.assign(node, PRESETS.modbus);
}

/** Takes the free UART of each chip that is chosen, until the user has picked a UART. */
export function followChip(form: OpenForm): void {
  let picked = false;
  form.find('[data-property="uart"]').addEventListener('input', () => (picked = true));
  $(form.find('[data-row~="chip"] select')).on('change', () => {
    if (!picked) form.set({ uart: freeUart(configNode(form.raw().chip)) ?? 0 });
  });
}

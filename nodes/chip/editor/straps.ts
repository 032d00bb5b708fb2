import { hex } from '../../../src/common';
import { i2cAddress, STRAPS, strapsOf } from '../../../src/chip';
import { parseChip } from '../../../src/host/settings';
import type { RawSettings } from '../../../src/settings';
import { fill } from '../../editor/dom';
import type { OpenForm } from '../../editor/open-form';
import { certain, review } from '../../editor/review';

/** Two lists that set the address and follow it. Only the address is saved. */
export function straps(form: OpenForm): (raw: RawSettings) => void {
  const [a1, a0] = ['a1', 'a0'].map((pin) => form.find<HTMLSelectElement>(`[data-property="${pin}"]`));
  const strapOf = (select: HTMLSelectElement) => STRAPS[Math.max(select.selectedIndex, 0)];
  let shown: unknown = Symbol('nothing yet');
  for (const select of [a1, a0]) {
    select.addEventListener('change', () => form.set({ address: hex(i2cAddress(strapOf(a1), strapOf(a0))) }));
  }

  return (raw) => {
    // Not on every repaint, which would undo a choice in a list before it had set the address.
    if (raw.address === shown) return;
    shown = raw.address;
    const address = certain(review(parseChip, { address: raw.address }), 'address')?.address;
    const pins = address === undefined ? undefined : strapsOf(address);
    a1.value = pins?.a1 ?? '';
    a0.value = pins?.a0 ?? '';
    fill(
      form.find('[data-addresses]'),
      address !== undefined && form.text('addresses', { first: hex(address), second: hex(address - 0x10) }),
    );
  };
}

import { hertz } from '../../../src/common';
import { parseBus } from '../../../src/host/settings';
import { type Offer, showDevices } from '../../editor/device-list';
import { fill } from '../../editor/dom';
import { askHost, type Host, knownHost } from '../../editor/host';
import type { NodeForm } from '../../editor/open-form';
import { certain, review } from '../../editor/review';
import { textOf } from '../../editor/values';

function busesOf(host: Host, kind: 'spi' | 'i2c', chosen: number | undefined): Offer[] {
  const numbers = [...new Set(host[kind].map(({ busNumber }) => busNumber))];
  return numbers.map((number) => {
    const clockHz = kind === 'i2c' ? host.i2c.find(({ busNumber }) => busNumber === number)?.clockHz : undefined;
    return {
      title: kind === 'spi' ? `spidev${number}.*` : `i2c-${number}`,
      detail: clockHz ? hertz(clockHz) : undefined,
      usable: host[kind].some(({ busNumber, usable }) => busNumber === number && usable),
      value: number,
      chosen: number === chosen,
    };
  });
}

export const busForm: NodeForm = {
  label(node) {
    const reviewed = review(parseBus, node);
    const bus = certain(reviewed, 'kind');
    if (!bus) return textOf(node.kind) || node.type;
    const number = reviewed.variables.includes('busNumber') ? textOf(node.busNumber) : bus.busNumber;
    return node._(`label.${bus.kind}`, { number, wiring: bus.wiring });
  },

  review: (raw) => review(parseBus, raw),

  open(form) {
    void askHost().then(() => form.refresh());
    return (raw) => {
      // From the two lists alone, so that a slip in another field does not blank these.
      const plain = certain(review(parseBus, { kind: raw.kind, wiring: raw.wiring }), 'kind', 'wiring');
      const kind = plain?.kind ?? 'simulator';
      const host = knownHost();
      const chosen = certain(review(parseBus, raw), 'busNumber')?.busNumber;
      form.find<HTMLInputElement>('[data-property="busNumber"]').placeholder = textOf(plain?.busNumber);
      fill(form.find('[data-wiring]'), plain && form.text(`wiring.${plain.wiring}`));
      const offers = host && (kind === 'spi' || kind === 'i2c') ? busesOf(host, kind, chosen) : undefined;
      showDevices(form, 'busNumber', offers, form.text(`none.${kind}`));
    };
  },
};

import { type BusSettings, checkRate } from '../../../src/chip';
import { hex, percent, rounded } from '../../../src/common';
import type { RawSettings } from '../../../src/settings';
import { clockPath } from '../../editor/clock-path';
import { clocking } from '../../editor/clocking';
import { showDevices } from '../../editor/device-list';
import { element, fill, note } from '../../editor/dom';
import { askHost, knownHost } from '../../editor/host';
import { busOf, portsOf, reviewChip } from '../../editor/neighbours';
import type { NodeForm, OpenForm } from '../../editor/open-form';
import { certain } from '../../editor/review';
import { textOf } from '../../editor/values';
import { detectButtons } from './detect';
import { straps } from './straps';

function showClock(form: OpenForm, raw: RawSettings): void {
  const ports = portsOf(form.node).map(({ line }) => line);
  const clock = clocking(reviewChip(raw), ports);
  if (!clock) return fill(form.find('[data-clock]'));

  const rates = clock.lines.map((line, index) => {
    const rate = checkRate(clock.chip, clock.each[index].referenceHz, line);
    if (!rate.ok) return note('problem', form.text('clock.unreachable', { uart: line.uart, baud: line.baud }));
    const { actualBaud, error } = rate.value;
    const off = Math.abs(error) < 1e-9 ? form.text('clock.exact') : form.text('clock.off', { percent: percent(error) });
    const text = form.text('clock.port', { uart: line.uart, baud: rounded(actualBaud, 8), error: off });
    return note(rate.warnings.length > 0 ? 'warning' : 'success', text);
  });
  const idle = rates.length === 0 && element('div', { class: 'max3109-hint' }, form.text('clock.idle'));
  fill(form.find('[data-clock]'), clockPath(form, clock.chip, clock.shared), idle, ...rates);
}

function showHost(form: OpenForm, raw: RawSettings, bus: BusSettings | undefined): void {
  const host = bus?.kind === 'simulator' ? undefined : knownHost();
  const chip = reviewChip(raw).value;
  const selects = host?.spi
    .filter(({ busNumber }) => busNumber === bus?.busNumber)
    .map(({ path, usable, chipSelect }) => ({
      title: path,
      usable,
      value: chipSelect,
      chosen: chipSelect === chip?.chipSelect,
    }));
  showDevices(form, 'chipSelect', bus?.kind === 'spi' ? selects : undefined, form.text('noChipSelect'));

  const gpio = host?.gpio.map(({ number, label, usable }) => ({
    title: `gpiochip${number}`,
    detail: label,
    usable,
    value: label ?? number,
    chosen: chip?.gpioChip !== undefined && [label, number].includes(chip.gpioChip),
  }));
  showDevices(form, 'gpioChip', gpio, form.text('noGpio'));
}

export const chipForm: NodeForm = {
  label(node) {
    const bus = certain(busOf(node), 'kind', 'busNumber');
    const chip = certain(reviewChip(node), 'chipSelect', 'address');
    if (!bus || !chip) return node._('label.plain');
    const place = bus.kind === 'simulator' && chip.chipSelect > 0 ? 'simulatorAt' : bus.kind;
    return node._(`label.${place}`, { bus: bus.busNumber, chipSelect: chip.chipSelect, address: hex(chip.address) });
  },

  review: reviewChip,

  open(form) {
    void askHost().then(() => form.refresh());
    const showStraps = straps(form);
    const forgetDetection = detectButtons(form);
    return (raw) => {
      const bus = certain(busOf(raw), 'kind');
      form.facts.kind = raw.bus ? bus?.kind : 'spi';
      form.facts.hostLines = String(Boolean(textOf(raw.irqLine).trim() || textOf(raw.resetLine).trim()));
      showStraps(raw);
      forgetDetection(raw);
      showHost(form, raw, bus);
      showClock(form, raw);
    };
  },
};

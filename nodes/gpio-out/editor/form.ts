import { compileTimer, nearestDivisor, uartOfPin } from '../../../src/chip';
import { hertz } from '../../../src/common';
import { parseOutput } from '../../../src/host/settings';
import { type RawSettings, Reader } from '../../../src/settings';
import { clocking } from '../../editor/clocking';
import { fill, note } from '../../editor/dom';
import { configNode, portsOf, reviewChip } from '../../editor/neighbours';
import type { NodeForm, OpenForm } from '../../editor/open-form';
import { pinPicker, pinProblems } from '../../editor/pin-picker';
import { certain, findingsOf, merged, review } from '../../editor/review';
import { textOf } from '../../editor/values';

function signalOf(raw: RawSettings): 'timer' | 'clock' | undefined {
  const mode = new Reader(raw).choice('mode', ['level', 'timer', 'clock'], 'level');
  return mode === 'level' ? undefined : mode;
}

/** What a clock or timer pin will carry, if the editor can tell. */
function compileSignal(raw: RawSettings) {
  const output = certain(review(parseOutput, raw), 'pin', 'mode', 'frequency');
  const chip = configNode(raw.chip);
  if (!output || !chip || !signalOf(raw)) return undefined;
  const ports = portsOf(chip).map(({ line }) => line);
  const clock = clocking(reviewChip(chip), ports);
  if (!clock || !ports.every((port) => certain(port, 'uart'))) return undefined;

  const { referenceHz } = clock.shared;
  if (output.mode === 'clock') return { referenceHz };
  const line = clock.lines.find(
    ({ uart }, index) => uart === uartOfPin(output.pin) && clock.each[index] === clock.shared,
  );
  return {
    referenceHz,
    line,
    timer: compileTimer(output.frequency, referenceHz, line && nearestDivisor(referenceHz, line)),
  };
}

function describeSignal(form: OpenForm, raw: RawSettings): string | undefined {
  const signal = compileSignal(raw);
  if (!signal) return undefined;
  if (!signal.timer) return form.text('signal.clock', { frequency: hertz(signal.referenceHz) });
  if (!signal.timer.ok || signal.timer.value.count === 0) return undefined;
  const runs = form.text('signal.timer', { frequency: hertz(signal.timer.value.actualHz) });
  return signal.line ? `${runs} ${form.text('signal.follows', { uart: signal.line.uart })}` : runs;
}

export const gpioOutForm: NodeForm = {
  label(node) {
    const pin = textOf(node.pin);
    return pin ? node._(`label.${signalOf(node) ?? 'level'}`, { pin }) : node._('palette');
  },

  review(raw, node) {
    const own = review(parseOutput, raw);
    const timer = compileSignal(raw)?.timer;
    return merged(own, { problems: pinProblems(node, raw, certain(own, 'pin')) }, timer ? findingsOf(timer) : {});
  },

  open(form) {
    const showPins = pinPicker(form);
    return (raw) => {
      const signal = describeSignal(form, raw);
      showPins(raw, signalOf(raw));
      fill(form.find('[data-signal]'), signal && note('success', signal));
    };
  },
};

import { parseUart, type UartSettings } from '../../src/line/settings';
import type { RawSettings } from '../../src/settings';
import { fill } from './dom';
import { configNode, portName } from './neighbours';
import type { NodeForm, OpenForm } from './open-form';
import { review } from './review';
import { textOf } from './values';

/** As in `9600 8N1`. */
export function lineSummary(port: RawSettings): string {
  const { value, variables } = review(parseUart, port);
  if (!value) return textOf(port.baud);
  const baud = variables.includes('baud') ? textOf(port.baud) : value.baud;
  if (['dataBits', 'parity', 'stopBits'].some((name) => variables.includes(name))) return String(baud);
  return `${baud} ${value.multidrop ? 9 : value.dataBits}${value.parity[0].toUpperCase()}${value.stopBits}`;
}

function framingSummary(form: OpenForm, port: RawSettings, line: UartSettings): string {
  const { length, silenceMs, windowMs } = line;
  return form.text(`common.split.${line.split}`, {
    length,
    silenceMs,
    windowMs,
    delimiter: textOf(port.delimiter) || '\\n',
  });
}

/** The nodes to which Add when sending applies. */
const SENDERS = ['max3109-out', 'max3109-request'];

function appendSummary(form: OpenForm, port: RawSettings, line: UartSettings): string | false {
  if (line.append.length > 0) return form.text('common.append.some', { append: textOf(port.append) });
  return line.split === 'delimiter' && form.text('common.append.none');
}

/** Says under the list what the chosen port is set to, which saves opening it. */
export function showPort(form: OpenForm, raw: RawSettings, withFraming: boolean): void {
  const port = configNode(raw.port);
  const reviewed = port && review(parseUart, port);
  const line = reviewed?.variables.length === 0 ? reviewed.value : undefined;
  const parts = [
    // Without a name, the list shows this already.
    port && textOf(port.name) && lineSummary(port),
    line?.rs485 && 'RS-485',
    line && { none: '', rtscts: 'RTS/CTS', xonxoff: 'XON/XOFF' }[line.flow],
    port && line && withFraming && framingSummary(form, port, line),
    port && line && SENDERS.includes(form.node.type) && appendSummary(form, port, line),
  ];
  fill(form.find('[data-port]'), parts.filter(Boolean).join(' · '));
}

/** For the nodes whose only setting is their port. */
export const portUserForm: NodeForm = {
  label(node) {
    const port = portName(node.port);
    return port ? node._('label', { port }) : node._('palette');
  },
  review: () => ({ problems: [], warnings: [] }),
  open: (form) => (raw) => showPort(form, raw, ['max3109-in', 'max3109-request'].includes(form.node.type)),
};

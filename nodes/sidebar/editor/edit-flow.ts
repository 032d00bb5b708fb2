/** Puts what a scan found into the flow, as one step for Undo. Nothing is deployed. */
import type { FoundUnit, Setting } from '../../../src/modbus/scan/types';
import type { RawSettings } from '../../../src/settings';
import { wordFormatOf } from '../../../src/line/settings/word-format';
import { addNode } from '../../editor/create';
import type { EditorNode, HistoryEvent } from '../../editor/red';
import { text } from './texts';

const GRID = 20;
const POLL_MS = 1000;

function uartNode(id: string): EditorNode {
  const node = RED.nodes.node(id);
  if (!node) throw new Error(text('scan.notInEditor'));
  return node;
}

/** Those parts of the setting that the UART does not have. */
function differences(uart: EditorNode, { baud, format }: Setting) {
  const wanted = Object.entries({ baud, ...wordFormatOf(format) });
  const own = (name: string) => String((uart[name] as string | number | undefined) || uart._def.defaults[name].value);
  return Object.fromEntries(wanted.filter(([name, value]) => own(name) !== String(value)));
}

/** The first place in the visible part of the flow, from the top down, where no node is. */
function freePlace(z: string): { x: number; y: number } {
  const chart = document.querySelector('#red-ui-workspace-chart') as Element;
  const onGrid = (scrolled: number, steps: number) => (Math.round(scrolled / RED.view.scale() / GRID) + steps) * GRID;
  const place = { x: onGrid(chart.scrollLeft + chart.clientWidth / 3, 0), y: onGrid(chart.scrollTop, 4) };
  const nodes = RED.nodes.filterNodes({ z });
  const isNear = ({ x, y }: EditorNode) =>
    Math.abs(Number(x) - place.x) < 10 * GRID && Math.abs(Number(y) - place.y) < 3 * GRID;
  while (nodes.some(isNear)) place.y += GRID;
  return place;
}

/** Gives the step that takes it back. */
function edit(node: EditorNode, values: RawSettings): HistoryEvent {
  if (node.z && RED.workspaces.isLocked(node.z)) throw new Error(text('scan.locked'));
  const changes = Object.fromEntries(Object.keys(values).map((name) => [name, node[name]]));
  const step = { t: 'edit', node, changes, changed: Boolean(node.changed), dirty: RED.nodes.dirty() };
  Object.assign(node, values, { changed: true });
  RED.editor.validateNode(node);
  RED.events.emit('nodes:change', node);
  return step;
}

function record(events: HistoryEvent[]): void {
  RED.history.push({ t: 'multi', events, dirty: RED.nodes.dirty() });
  RED.nodes.dirty(true);
  RED.view.redraw(true);
}

/** It polls the register that the scan read. Its UART gets the unit's settings, unless other nodes count on those it has. */
export function addModbusNode(port: string, found: FoundUnit, read: { fc: number; address: number }): void {
  const uart = uartNode(port);
  const z = RED.workspaces.active();
  if (!z || RED.workspaces.isLocked(z) || (uart.z && uart.z !== z)) throw new Error(text('scan.noFlow'));
  const wanted = differences(uart, found);
  const setsUart = Object.keys(wanted).length > 0 && !uart.users?.length;
  const own = setsUart ? {} : wanted;
  const { defaults } = RED.nodes.getType('max3109-modbus');
  if (Object.keys(own).some((name) => !(name in defaults))) throw new Error(text('scan.otherFormat', { ...found }));

  const events = setsUart ? [edit(uart, wanted)] : [];
  const { unit } = found;
  const properties = { ...read, ...own, name: text('units.unit', { unit }), port, unitid: unit, pollMs: POLL_MS };
  const { id } = addNode('max3109-modbus', { ...properties, z, ...freePlace(z) });
  record([...events, { t: 'add', nodes: [id], dirty: RED.nodes.dirty() }]);
  RED.view.reveal(id);
}

export function setUart(id: string, setting: Setting): void {
  const node = uartNode(id);
  const wanted = differences(node, setting);
  if (!Object.keys(wanted).length) throw new Error(text('scan.alreadySet'));
  record([edit(node, wanted)]);
}

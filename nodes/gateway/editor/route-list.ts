/** The table of routes. */
import { fromJson, isRecord } from '../../../src/modbus/map/value';
import { variableIn } from '../../../src/settings';
import type { Control } from '../../editor/controls';
import { button, element, icon } from '../../editor/dom';
import type { OpenForm } from '../../editor/open-form';
import { configNodes } from '../../editor/places';
import { textOf } from '../../editor/values';

type Row = Record<string, unknown>;

const COLUMNS = ['from', 'to', 'port'];
/** Before a slave node's id, in the list that also has the UARTs. */
const SLAVE = 'slave ';

/** Undefined for what only a text field can show, such as a variable. */
export function routesOf(value: unknown): Row[] | undefined {
  const list = value ? fromJson(value) : [];
  return Array.isArray(list) && list.every(isRecord) ? list : undefined;
}

function portList(form: OpenForm, chosen: string): HTMLSelectElement {
  const ports = new Map([['', form.text('routes.own')]]);
  for (const port of configNodes('max3109-uart').filter(({ z }) => !z || z === form.node.z))
    ports.set(port.id, RED.nodes.getType(port.type).label.call(port));
  RED.nodes.eachNode((node) => {
    const isInReach = node.z === form.node.z || !RED.nodes.subflow(node.z ?? '');
    if (node.type !== 'max3109-slave' || !isInReach) return;
    ports.set(SLAVE + node.id, form.text('routes.slave', { name: RED.nodes.getType(node.type).label.call(node) }));
  });
  if (!ports.has(chosen)) ports.set(chosen, variableIn(chosen) ? chosen : form.text('common.deleted'));
  return element('select', {}, ...[...ports].map(([value, label]) => element('option', { value }, label)));
}

/** A route to a slave node has neither a UART nor a device's unit id. */
function chooseSlave(route: Row, chosen: string, to: HTMLInputElement | HTMLSelectElement): void {
  to.disabled = chosen.startsWith(SLAVE);
  if (!to.disabled) return void delete route.slave;
  route.slave = chosen.slice(SLAVE.length);
  delete route.port;
  delete route.to;
  to.value = '';
}

function routeRow(form: OpenForm, route: Row, number: number, remove: () => void): HTMLElement {
  const target = route.slave ? SLAVE + textOf(route.slave) : textOf(route.port);
  const cells: (HTMLInputElement | HTMLSelectElement)[] = COLUMNS.map((column) => {
    const placeholder = form.text(column === 'to' ? 'routes.same' : 'routes.from');
    const cell = column === 'port' ? portList(form, target) : element('input', { type: 'text', placeholder });
    cell.setAttribute('aria-label', form.text('routes.cell', { column: form.text(`routes.${column}`), row: number }));
    cell.value = column === 'port' ? target : textOf(route[column]);
    cell.disabled = column === 'to' && Boolean(route.slave) && !cell.value;
    cell.addEventListener('input', () => {
      if (cell.value === '') delete route[column];
      else route[column] = cell.value;
      if (column === 'port') chooseSlave(route, cell.value, cells[1]);
      form.refresh();
    });
    return cell;
  });
  return element(
    'div',
    {},
    ...cells,
    button(remove, { 'aria-label': form.text('routes.remove', { row: number }) }, icon('trash')),
  );
}

export function routeList(form: OpenForm): Control {
  const table = element('div', { class: 'max3109-list max3109-routes' });
  const titles = element(
    'div',
    { class: 'max3109-hint' },
    ...COLUMNS.map((column) => element('span', {}, form.text(`routes.${column}`))),
  );
  const asText = element('input', { type: 'text', 'aria-label': form.text('routes.text') });
  let routes: Row[] = [];

  function show(next: Row[]): void {
    routes = next;
    const without = (route: Row) => () => {
      show(routes.filter((other) => other !== route));
      add.focus();
      form.refresh();
    };
    titles.hidden = routes.length === 0;
    table.replaceChildren(titles, ...routes.map((route, index) => routeRow(form, route, index + 1, without(route))));
  }

  function append(): void {
    show([...routes, {}]);
    table.lastElementChild?.querySelector('input')?.focus();
    form.refresh();
  }

  const add = button(append, { 'data-add': '' }, icon('plus'), ` ${form.text('routes.add')}`);
  form.find('[data-routes]').append(table, add, asText);

  return {
    read: () => (asText.hidden ? structuredClone(routes) : asText.value),
    write(value) {
      const list = routesOf(value);
      show(structuredClone(list ?? []));
      asText.hidden = list !== undefined;
      add.hidden = !asText.hidden;
      asText.value = typeof value === 'string' ? value : JSON.stringify(value ?? '');
    },
  };
}

/** The entry point of the code that all the forms share. */
import type { RawSettings } from '../../src/settings';
import { busForm } from '../bus/editor/form';
import { chipForm } from '../chip/editor/form';
import { deviceForm } from '../device/editor/form';
import { gatewayForm } from '../gateway/editor/form';
import { gpioInForm } from '../gpio-in/editor/form';
import { gpioOutForm } from '../gpio-out/editor/form';
import { mapForm } from '../map/editor/form';
import { listenForm } from '../listen/editor/form';
import { modbusForm } from '../modbus/editor/form';
import { slaveForm } from '../slave/editor/form';
import { statusForm } from '../status/editor/form';
import { ttyForm } from '../tty/editor/form';
import { uartForm } from '../uart/editor/form';
import { distinctLabel } from './labels';
import { type NodeForm, OpenForm } from './open-form';
import { portUserForm } from './port-user';
import { configNode, isDeleted } from './places';
import type { EditorNode } from './red';
import { markUsersIfLost } from './references';
import { merged } from './review';
import { revalidateOnChange } from './revalidate';
import { followChip, prefillUart } from './setup/new-uart';
import { reviewSharing } from './sharing';
import { textOf } from './values';
import { allWorded } from './wording';

/** Each after those that it uses. */
const FORMS: Record<string, NodeForm> = {
  'max3109-bus': busForm,
  'max3109-chip': chipForm,
  'max3109-uart': uartForm,
  'max3109-map': mapForm,
  'max3109-in': portUserForm,
  'max3109-out': portUserForm,
  'max3109-request': portUserForm,
  'max3109-control': portUserForm,
  'max3109-gpio-in': gpioInForm,
  'max3109-gpio-out': gpioOutForm,
  'max3109-status': statusForm,
  'max3109-modbus': modbusForm,
  'max3109-device': deviceForm,
  'max3109-slave': slaveForm,
  'max3109-listen': listenForm,
  'max3109-gateway': gatewayForm,
  'max3109-tty': ttyForm,
};

const lostMap = (raw: RawSettings, node: EditorNode) =>
  isDeleted(raw.map)
    ? { problems: [{ code: 'MISSING' as const, setting: 'map', message: node._('common.lostMap') }] }
    : {};

/** A type's form, which also judges the node beside those that it uses, and the others on its UART. */
const formOf = ({ type }: EditorNode): NodeForm => ({
  ...FORMS[type],
  review: (raw, node) =>
    allWorded(node, merged(FORMS[type].review(raw, node), lostMap(raw, node), reviewSharing(raw, node))),
});

const opened = new Map<string, OpenForm>();
const revalidate = revalidateOnChange(Object.keys(FORMS), (id) => opened.has(id));

const plainLabel = (node: EditorNode): string => textOf(node.name) || FORMS[node.type].label(node);

const forms = {
  label: (node: EditorNode): string => distinctLabel(node, plainLabel),

  validate(node: EditorNode, property: string): boolean | string {
    // An open form shows the messages itself, so it only needs the field marked.
    const form = opened.get(node.id);
    if (form) return !form.problems.some(({ setting }) => setting === property);

    const messages = formOf(node)
      .review(node, node)
      .problems.filter(({ setting }) => (node._def.defaults[setting]?.validate ? setting : 'name') === property)
      .map(({ message }) => message);
    // Some of Node-RED's tooltips take this as HTML, and it quotes what the user typed.
    return messages.length === 0 || messages.join(' ').replaceAll('<', '‹').replaceAll('>', '›');
  },

  open(node: EditorNode): void {
    const isNewUart = node.type === 'max3109-uart' && !RED.nodes.node(node.id);
    if (isNewUart) prefillUart(node, [...opened.values()].at(-1));
    const form = new OpenForm(node, formOf(node));
    opened.set(node.id, form);
    if (isNewUart) followChip(form);
  },

  /** True for a new config node, which Node-RED adds only if it is told of a change. */
  save(node: EditorNode): boolean {
    const isNew = !RED.nodes.node(node.id);
    opened.get(node.id)?.save();
    forms.close(node.id);
    return isNew;
  },

  close(id: string): void {
    opened.delete(id);
    const node = configNode(id);
    if (node?.type === 'max3109-map') markUsersIfLost(node);
    // While it was open, the node was judged by what its form held.
    revalidate();
  },

  resize(node: EditorNode): void {
    opened.get(node.id)?.allowNarrowTray();
  },
};

export type Forms = typeof forms;

declare global {
  interface Window {
    max3109Forms?: Forms;
  }
}

window.max3109Forms = forms;

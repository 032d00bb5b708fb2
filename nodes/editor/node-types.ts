/** Each type of node. The build makes its registration from this, and `npm run docs` its tables in the manual. */
import { BUS, CHIP, INPUT, OUTPUT, SERIAL_PORT, STATUS } from '../../src/host/settings';
import * as uart from '../../src/line/settings';
import { MQTT, POLLING } from '../../src/modbus/device/settings';
import { FORWARDING, TRIES } from '../../src/modbus/gateway/forwarding-settings';
import { MODE, SERIAL } from '../../src/modbus/gateway/settings';
import { LISTEN } from '../../src/modbus/listener/settings';
import { MAP } from '../../src/modbus/map/map';
import { POLL } from '../../src/modbus/master/settings/node';
import { REQUEST } from '../../src/modbus/master/settings/request-keys';
import { SLAVE } from '../../src/modbus/slave/settings';
import { type Declared, type Setting, unjudged } from '../../src/settings';
import { SERVER } from '../../src/tcp/settings';
import { TTY } from '../../src/tty/settings';
import type { PropertyDefinition } from './red';

interface NodeType {
  /** A config node has neither. */
  inputs?: number;
  outputs?: number;
  /** Its properties, by the table of the manual that lists them. */
  tables: Record<string, Declared>;
}

type Property = Setting & Pick<PropertyDefinition, 'type' | 'required'>;

/** A property that names a config node. */
const uses = (type: string, meaning: string, required = true): Property => ({
  ...unjudged(meaning, required ? {} : { default: '' }),
  type: `max3109-${type}`,
  required,
});

const chip = uses('chip', 'A `max3109-chip`');
const port = uses('uart', 'The UART');
const map = (meaning: string) => uses('map', meaning, false);
const flowNode = (inputs: number, outputs: number, main: Declared, more = {}): NodeType => ({
  inputs,
  outputs,
  tables: { main, ...more },
});

export const NODE_TYPES: Record<string, NodeType> = {
  bus: { tables: { main: BUS } },
  chip: { tables: { main: { bus: uses('bus', 'A `max3109-bus`'), ...CHIP } } },
  uart: {
    tables: {
      main: {
        chip: uses('chip', 'A `max3109-chip`, unless there is a `path`', false),
        ...uart.WHICH_UART,
        ...SERIAL_PORT,
        ...uart.FORMAT,
        ...uart.MODBUS,
      },
      flow: uart.FLOW,
      rs485: { ...uart.RS485, ...uart.MULTIDROP },
      line: uart.EXTRAS,
      framing: uart.FRAMING,
      messages: { ...uart.MESSAGES, ...uart.TURNS },
    },
  },
  map: { tables: { main: MAP } },
  in: flowNode(0, 1, { port }),
  out: flowNode(1, 0, { port }),
  request: flowNode(1, 1, { port }),
  control: flowNode(1, 1, { port }),
  'gpio-in': flowNode(1, 1, { chip, ...INPUT }),
  'gpio-out': flowNode(1, 0, { chip, ...OUTPUT }),
  status: flowNode(1, 1, {
    chip: uses('chip', 'A `max3109-chip`', false),
    port: uses(
      'uart',
      'Without `chip`: reports on the chip or [the serial port](serial-ports.md) that this UART is on',
      false,
    ),
    ...STATUS,
  }),
  tty: flowNode(0, 1, { port, ...TTY }),
  modbus: flowNode(1, 1, { port, map: map('Values by name: see [Register maps](maps.md)'), ...REQUEST, ...POLL }),
  device: flowNode(1, 3, { port, map: uses('map', 'The fields of each unit'), ...POLLING }, { mqtt: MQTT }),
  slave: flowNode(1, 1, {
    port: uses('uart', "The UART. A slave that only a gateway's route asks needs none", false),
    map: map('Without one, every address exists and starts at 0'),
    ...SLAVE,
  }),
  listen: flowNode(0, 1, { port, map: map('Gives the values by name'), ...LISTEN }),
  gateway: flowNode(
    0,
    1,
    { port: uses('uart', 'The UART of the devices'), ...MODE, ...TRIES },
    {
      server: SERVER,
      forwarding: {
        ...FORWARDING,
        routeNodes: uses('uart[]', 'Kept by the editor, so that an export holds the nodes that routes name', false),
      },
      serial: { from: uses('uart', "The other master's UART", false), ...SERIAL },
    },
  ),
};

function defaultOf({ type, required, default: fallback, newNode }: Property): PropertyDefinition {
  if (type) return { value: '', type, required };
  const fixed = typeof fallback === 'function' ? undefined : fallback;
  const value = newNode ?? fixed ?? '';
  // A field that starts empty has its hint to say what that means.
  return { value, missing: value === '' ? '' : (fixed ?? value) };
}

/** Node-RED's `defaults` of a type, as plain data. */
export function defaultsOf({ tables }: NodeType): Record<string, PropertyDefinition> {
  const properties = Object.values(tables).flatMap((table) => Object.entries(table));
  return {
    name: { value: '', missing: '' },
    ...Object.fromEntries(properties.map(([name, each]) => [name, defaultOf(each)])),
  };
}

import type { Node, NodeAPI } from 'node-red';
import { orThrow } from '../../src/common';
import { parseBus, parseChip } from '../../src/host/settings';
import { type RawSettings, variableIn } from '../../src/settings';
import { chipName, describeHost, detectChip } from '../../src/host';
import { selfTest } from './self-test';

/** Node-RED's global variables, then the process's. Only a running node can ask for the first. */
function variable(RED: NodeAPI, name: string): unknown {
  let globals: Node | undefined;
  RED.nodes.eachNode(({ id, type }) => {
    if (type === 'global-config') globals = RED.nodes.getNode(id);
  });
  return (globals && RED.util.getSetting(globals, name)) ?? process.env[name];
}

/** The form has the properties as typed, so variables are filled in as a deploy would. */
function resolved(RED: NodeAPI, raw: unknown): RawSettings {
  const properties: Record<string, unknown> = typeof raw === 'object' ? { ...raw } : {};
  for (const [key, value] of Object.entries(properties)) {
    const name = variableIn(value);
    if (name) properties[key] = variable(RED, name) ?? value;
  }
  return properties;
}

type Body = { bus?: unknown; chip?: unknown } | undefined;

function placeOf(RED: NodeAPI, body: Body) {
  const bus = orThrow(parseBus(resolved(RED, body?.bus)));
  return { bus, chip: orThrow(parseChip(resolved(RED, body?.chip), bus.kind)), simulated: bus.kind === 'simulator' };
}

async function detect(RED: NodeAPI, body: Body) {
  try {
    const { bus, chip, simulated } = placeOf(RED, body);
    return { found: true, name: chipName(bus, chip), simulated, ...(await detectChip(bus, chip)) };
  } catch (error) {
    return { found: false, message: (error as Error).message };
  }
}

async function test(RED: NodeAPI, body: Body) {
  try {
    const { bus, chip, simulated } = placeOf(RED, body);
    return { ran: true, simulated, ...(await selfTest(bus, chip)) };
  } catch (error) {
    return { ran: false, message: (error as Error).message };
  }
}

export function addRoutes(RED: NodeAPI): void {
  RED.httpAdmin.get('/max3109/host', RED.auth.needsPermission('max3109.read'), (_request, response) => {
    describeHost().then(
      (host) => response.json(host),
      (error: Error) => response.status(500).json({ message: error.message }),
    );
  });
  // These put bytes on a bus, so a read-only user may not.
  for (const [name, answer] of Object.entries({ detect, selftest: test })) {
    RED.httpAdmin.post(`/max3109/${name}`, RED.auth.needsPermission('max3109.write'), (request, response) => {
      void answer(RED, request.body as Body).then((result) => response.json(result));
    });
  }
}

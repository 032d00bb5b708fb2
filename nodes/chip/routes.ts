import type { Node, NodeAPI } from 'node-red';
import { orThrow } from '../../src/common';
import { parseBus, parseChip, type RawSettings, variableIn } from '../../src/settings';
import { chipName, describeHost, detectChip } from '../../src/ports';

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

async function detect(RED: NodeAPI, body: { bus?: unknown; chip?: unknown } | undefined) {
  try {
    const bus = orThrow(parseBus(resolved(RED, body?.bus)));
    const chip = orThrow(parseChip(resolved(RED, body?.chip), bus.kind));
    return {
      found: true,
      name: chipName(bus, chip),
      simulated: bus.kind === 'simulator',
      ...(await detectChip(bus, chip)),
    };
  } catch (error) {
    return { found: false, message: (error as Error).message };
  }
}

export function addRoutes(RED: NodeAPI): void {
  RED.httpAdmin.get('/max3109/host', RED.auth.needsPermission('max3109.read'), (_request, response) => {
    describeHost().then(
      (host) => response.json(host),
      (error: Error) => response.status(500).json({ message: error.message }),
    );
  });
  // It puts bytes on a bus, so a read-only user may not.
  RED.httpAdmin.post('/max3109/detect', RED.auth.needsPermission('max3109.write'), (request, response) => {
    void detect(RED, request.body as object | undefined).then((result) => response.json(result));
  });
}

import type { NodeAPI } from 'node-red';
import { orThrow, parseBus, parseChip, type RawSettings } from '../../src/chip';
import { chipName, describeHost, detectChip } from '../../src/ports';

/** The form has the properties as typed, so variables are filled in as a deploy would. */
function resolved(raw: unknown): RawSettings {
  const properties: Record<string, unknown> = typeof raw === 'object' ? { ...raw } : {};
  for (const [key, value] of Object.entries(properties)) {
    const name = typeof value === 'string' ? /^\$\{(\S+)\}$/.exec(value)?.[1] : undefined;
    if (name) properties[key] = process.env[name] ?? value;
  }
  return properties;
}

async function detect(body: { bus?: unknown; chip?: unknown } | undefined) {
  try {
    const bus = orThrow(parseBus(resolved(body?.bus)));
    const chip = orThrow(parseChip(resolved(body?.chip), bus.kind));
    return { found: true, name: chipName(bus, chip), ...(await detectChip(bus, chip)) };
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
    void detect(request.body as object | undefined).then((result) => response.json(result));
  });
}

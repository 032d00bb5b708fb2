import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { NodeAPI } from 'node-red';
import { errorOf, Max3109Error } from '../../src/common';
import { parseMap } from '../../src/modbus/map';
import { plainField } from '../../src/modbus/map/plain';
import { readNow } from '../../src/modbus/master/read-now';
import type { Reading } from '../../src/modbus/types';
import type { RawSettings } from '../../src/settings';
import { Deploys } from '../runtime/deploys';
import type { ConfigNodes } from '../runtime/settings';

const LONGEST_MS = 120_000;
/** Reads under way, from all editors. Each has one request in its line's queue at most. */
const MAX_AT_ONCE = 4;

const stopped = (why: string) => new Max3109Error('ABORTED', why);

async function read(RED: NodeAPI, body: RawSettings, owner: AbortController): Promise<Reading[]> {
  const node = typeof body.port === 'string' ? RED.nodes.getNode(body.port) : undefined;
  if (node?.type !== 'max3109-uart') {
    throw new Max3109Error('MISSING', 'That UART is not running. Deploy it once; the map itself needs no deploy.');
  }
  const checked = parseMap(body);
  if (!checked.ok) throw errorOf(checked.problems);
  const map = { fields: checked.value.fields.map(plainField), ...checked.value.limits };

  const deploys = Deploys.of(RED);
  const interrupted = stopped('A deploy came between. Read again.');
  if (deploys.underWay) throw interrupted;
  const port = (node as ConfigNodes['port']).shared.acquire(owner.signal);
  const interrupt = () => owner.abort(interrupted);
  deploys.on('begin', interrupt);
  const timer = setTimeout(
    () => owner.abort(stopped('Reading took over two minutes. Search, to read fewer fields.')),
    LONGEST_MS,
  );
  try {
    return await readNow(port.claim(owner.signal, 'guest'), body.unitid as string, map, owner.signal);
  } catch (error) {
    throw owner.signal.aborted ? owner.signal.reason : error;
  } finally {
    clearTimeout(timer);
    deploys.off('begin', interrupt);
    owner.abort();
    await deploys.settle();
  }
}

export function addRoutes(RED: NodeAPI): void {
  // Not sendFile, which refuses a path through a folder such as .node-red.
  RED.httpAdmin.get('/max3109/map/workbook-reader.js', RED.auth.needsPermission('max3109.read'), (_, response) => {
    readFile(join(__dirname, 'workbook-reader.js')).then(
      (code) => response.type('js').send(code),
      () => response.sendStatus(404),
    );
  });

  let underWay = 0;
  // It puts bytes on a line, so a read-only user may not.
  RED.httpAdmin.post('/max3109/map/read', RED.auth.needsPermission('max3109.write'), (request, response) => {
    if (underWay >= MAX_AT_ONCE)
      return void response.json({ message: 'Other reads are under way. Try again shortly.' });
    underWay++;
    const owner = new AbortController();
    response.on('close', () => owner.abort(stopped('The editor has gone.')));
    read(RED, { ...(request.body as object) }, owner)
      .then(
        (readings) => response.json({ readings }),
        (error: Error) => response.json({ message: error.message }),
      )
      .catch(() => response.destroy())
      .finally(() => underWay--);
  });
}

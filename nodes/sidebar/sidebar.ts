/** The sidebar's routes. Node-RED's own channel to the editor is not used: all that it carries reaches every editor. */
import type { NodeAPI } from 'node-red';
import { Max3109Error } from '../../src/common';
import { sendTyped } from '../../src/monitor';
import type { RawSettings } from '../../src/settings';
import { Deploys } from '../runtime/deploys';
import { listDevices } from './devices';
import type { Update } from './protocol';
import { Scans } from './scans';
import { listUarts, uartOf } from './uarts';
import { Viewers } from './viewers';

const SEND_MS = 10_000;

export = (RED: NodeAPI): void => {
  const deploys = Deploys.of(RED);
  const [viewers, scans] = [new Viewers(deploys), new Scans()];
  RED.events.on('flows:stopping', () => {
    scans.stopAll();
    viewers.releaseAll();
  });

  function route(name: string, permission: 'read' | 'write', handle: (body: RawSettings) => unknown): void {
    RED.httpAdmin.post(`/max3109/${name}`, RED.auth.needsPermission(`max3109.${permission}`), (request, response) => {
      const run = async () => {
        if (permission === 'write' && deploys.underWay) {
          throw new Max3109Error('BUSY', 'A deploy is under way. Try again when it has ended.');
        }
        return await handle({ ...(request.body as object) });
      };
      run().then(
        (answer) => response.json(answer ?? {}),
        (error: Error) => response.status(error instanceof Max3109Error ? 400 : 500).json({ message: error.message }),
      );
    });
  }

  route('traffic', 'read', async ({ viewer, unfolded }): Promise<Update> => {
    const traffic = await viewers.take(viewer);
    const uarts = listUarts().map((uart) => ({ ...uart, scan: scans.stateOf(uart.id) }));
    return { ...traffic, uarts, devices: listDevices(unfolded) };
  });
  route('leave', 'read', ({ viewer }) => viewers.leave(viewer));
  route('open', 'write', ({ viewer, uart }) => void viewers.open(viewer, uartOf(uart)));
  route('scan', 'write', (body) => scans.start(uartOf(body.uart), body));
  route('stop-scan', 'write', ({ uart }) => scans.stop(uartOf(uart)));
  route('send', 'write', async ({ viewer, uart, text, spelling }) => {
    const limit = new AbortController();
    const why = `It had not left after ${SEND_MS / 1000} s, and was withdrawn. Check flow control, or send less.`;
    const timer = setTimeout(() => limit.abort(new Max3109Error('TIMEOUT', why)), SEND_MS);
    try {
      const deployed = uartOf(uart);
      const port = viewers.open(viewer, deployed);
      // On a UART that this has just opened, the bytes would leave before the monitor could show them.
      await viewers.watched(deployed, limit.signal);
      return await sendTyped(port, text, spelling, limit.signal);
    } finally {
      clearTimeout(timer);
    }
  });

  RED.plugins.registerPlugin('max3109-sidebar', { type: 'max3109-sidebar' });
};

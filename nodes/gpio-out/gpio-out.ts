import type { NodeAPI } from 'node-red';
import type { SafeCause } from '../../src/host';
import { parseOutput } from '../../src/host/settings';
import { onInput } from '../runtime/define';
import { showPin } from '../runtime/pin-user';
import { accept } from '../runtime/settings';
import { defineUser } from '../runtime/user';

export = (RED: NodeAPI): void =>
  defineUser(RED, 'max3109-gpio-out', 'chip', (chip, user) => {
    const settings = { ...accept(user.node, parseOutput(user.config)), node: user.node.id };
    const pin = user.declare({ identity: [chip, settings.pin], settings, open: () => chip.openPin(settings) });
    showPin(pin, user);
    const causes: Record<SafeCause, string> = {
      watchdog: `no input came for ${settings.watchdogMs} ms. If that is too strict, raise Watchdog (watchdogMs)`,
      blocked: 'Node-RED did not answer for 10 s. Look for a flow that blocks it',
      fault: 'the chip had a fault or was shut down',
      restart: 'the service process was restarted',
    };
    const safe = (cause: SafeCause) =>
      user.node.warn(`${pin.name} is at its safe level ${settings.safeLevel} until the next input: ${causes[cause]}.`);
    user.on(pin, { safe });
    onInput(user.node, async (msg) => void (await pin.write(msg.payload)));
  });

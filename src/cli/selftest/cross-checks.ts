/** Checks that drive TX and RTS, for UARTs that are wired to each other. */
import { setTimeout as delay } from 'node:timers/promises';
import type { RawSettings } from '../../settings';
import type { Chip, Survey } from '../../host';
import { failure } from './check';
import { PATIENCE_MS, pattern, TestLine } from './test-line';

const BAUD = 19200;
/** Many times what the message would take if it were not held. */
const HELD_MS = 200;
const MESSAGE = Buffer.from('held until the far end is ready');
const [XON, XOFF] = [Buffer.of(0x11), Buffer.of(0x13)];

const wire = (pin: string, from: TestLine, other: string, to: TestLine) =>
  `Check the wire from ${pin}${from.port.config.uart} to ${other}${to.port.config.uart}.`;

/** Runs `work` with UART0 as the sender, then with UART1. */
async function eachWay(chip: Chip, sending: RawSettings, work: (sender: TestLine, far: TestLine) => Promise<void>) {
  for (const uart of [0, 1]) {
    await TestLine.use(chip, { uart: 1 - uart, baud: BAUD }, (far) =>
      TestLine.use(chip, { uart, baud: BAUD, ...sending }, (sender) => work(sender, far)),
    );
  }
}

async function expectHeld(sender: TestLine, far: TestLine, by: string, release: () => Promise<unknown>) {
  sender.send(MESSAGE);
  await delay(HELD_MS);
  if (far.heard.length) {
    throw failure(`${sender.port.name} sent ${far.heard.length} bytes after ${by} had stopped it. Please report this.`);
  }
  await release();
  await far.expect(MESSAGE, `It was held by ${by}, and should have gone on.`);
}

export async function checkWires(chip: Chip): Promise<string> {
  await eachWay(chip, {}, (sender, far) => {
    sender.send(pattern(64));
    return far.expect(pattern(64), wire('TX', sender, 'RX', far));
  });
  return 'TX0 reaches RX1, and TX1 reaches RX0.';
}

export async function checkRtsCts(chip: Chip): Promise<string> {
  await eachWay(chip, { flow: 'rtscts', flowDirection: 'transmit' }, async (sender, far) => {
    const setRts = async (rts: boolean) => {
      await far.port.control({ rts });
      const limit = performance.now() + PATIENCE_MS;
      while ((await sender.port.control({})).cts !== rts) {
        if (performance.now() < limit) await delay(10);
        else throw failure(`CTS stays ${rts ? 'high' : 'low'} whatever RTS does. ${wire('RTS', far, 'CTS', sender)}`);
      }
    };
    await setRts(true);
    await setRts(false);
    await expectHeld(sender, far, 'CTS', () => setRts(true));
  });
  return "Each RTS stops and starts the other UART's transmitter.";
}

export async function checkXonXoff(chip: Chip): Promise<string> {
  await eachWay(chip, { flow: 'xonxoff', flowDirection: 'transmit' }, async (sender, far) => {
    await far.port.claim('port').send(XOFF);
    await expectHeld(sender, far, 'XOFF', () => far.port.claim('port').send(XON));
  });
  return 'XOFF stops each transmitter, and XON starts it.';
}

export function checkAutomaticRts(survey: Survey | undefined): string {
  const uart = survey?.automaticRts?.indexOf(false) ?? 0;
  if (uart < 0) return 'Each RTS rises as its receive FIFO fills, and falls as that is read.';
  throw failure(`RTS${uart} was not seen to follow the level of its receive FIFO. Please report this.`);
}

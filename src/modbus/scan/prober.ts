import type { Claim, Port } from '../../host';
import type { WordFormat } from '../../line/settings/line';
import { formatName } from '../../line/settings/word-format';
import type { ProbeData } from './protocol';

export type Probed = ProbeData['reply'];
export type Prober = (probe: ProbeData['request']) => Promise<Probed>;

/** A simulated device follows its UART's settings, unless it is told to keep to these. A fault shows in the probes. */
async function keepDevice(port: Port, line?: WordFormat): Promise<void> {
  if (!port.simulated) return;
  const setting = line ? [line.baud, formatName(line)] : [0];
  await port.simulate('keep', port.config.uart, ...setting).catch(() => undefined);
}

/**
 * Gives `work` a way to probe the port. Once the claim's owner has ended, its probes fail. A simulated device keeps to
 * `own` meanwhile.
 */
export async function withProber<T>(
  port: Port,
  claim: Claim,
  work: (probe: Prober) => Promise<T>,
  own: WordFormat = port.config,
): Promise<T> {
  const role = claim.openRole<ProbeData>(require.resolve('./service'), null);
  try {
    await keepDevice(port, own);
    return await work((probe) => role.call(probe));
  } finally {
    await role.close();
    await keepDevice(port);
  }
}

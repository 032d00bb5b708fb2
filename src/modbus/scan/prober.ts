import type { Claim } from '../../host';
import type { ProbeData } from './protocol';

export type Probed = ProbeData['reply'];
export type Prober = (probe: ProbeData['request']) => Promise<Probed>;

/** Gives `work` a way to probe the port. Once the claim's owner has ended, its probes fail. */
export async function withProber<T>(claim: Claim, work: (probe: Prober) => Promise<T>): Promise<T> {
  const role = claim.openRole<ProbeData>(require.resolve('./service'), null);
  try {
    return await work((probe) => role.call(probe));
  } finally {
    await role.close();
  }
}

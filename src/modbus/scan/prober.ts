import type { Port } from '../../host';
import type { ProbeData } from './protocol';

export type Probed = ProbeData['reply'];
export type Prober = (probe: ProbeData['request']) => Promise<Probed>;

/** Gives `work` a way to probe the port. Once `signal` aborts, its probes fail. */
export async function withProber<T>(
  port: Port,
  signal: AbortSignal | undefined,
  work: (probe: Prober) => Promise<T>,
): Promise<T> {
  const role = port.openRole<ProbeData>(require.resolve('./service'), null);
  const close = () => void role.close();
  signal?.addEventListener('abort', close);
  try {
    if (signal?.aborted) close();
    return await work((probe) => role.call(probe));
  } finally {
    signal?.removeEventListener('abort', close);
    await role.close();
  }
}

import type { Port, RoleKinds } from '../../ports';

export type Probed = RoleKinds['probe']['reply'];
export type Prober = (probe: RoleKinds['probe']['request']) => Promise<Probed>;

/** Gives `work` a way to probe the port. Once `signal` aborts, its probes fail. */
export async function withProber<T>(
  port: Port,
  signal: AbortSignal | undefined,
  work: (probe: Prober) => Promise<T>,
): Promise<T> {
  const role = port.openRole('probe', null);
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

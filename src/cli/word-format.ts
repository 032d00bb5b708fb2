import { describe } from '../common';
import type { RawSettings } from '../settings';
import { UsageError } from './arguments';

/** As in `8N1`. */
export function readFormat(format: string): RawSettings {
  const parts = /^(?<dataBits>[5-8])(?<parity>[neoms])(?<stopBits>1|1\.5|2)$/i.exec(format)?.groups;
  if (parts) return { ...parts };
  throw new UsageError(`--format is ${describe(format)}. Give data bits, parity and stop bits, as in 8N1 or 7E2.`);
}

import { describe } from '../common';
import type { RawSettings } from '../settings';
import { wordFormatOf } from '../line/settings/word-format';
import { UsageError } from './arguments';

/** As in `8N1`. */
export function readFormat(format: string): RawSettings {
  const parts = wordFormatOf(format);
  if (parts) return { ...parts };
  throw new UsageError(`--format is ${describe(format)}. Give data bits, parity and stop bits, as in 8N1 or 7E2.`);
}

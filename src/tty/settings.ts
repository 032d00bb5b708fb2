import type { Checked } from '../common';
import { Reader } from '../settings/reader';
import type { RawSettings } from '../settings/types';

export interface TtySettings {
  /** Of the link to make. */
  path: string;
  /** By name or number: who may open the port beside this account. Empty for nobody. */
  group: string;
  /** How long the program's request holds the line if no reply comes. */
  timeoutMs: number;
}

const EXAMPLE = 'Give a whole path, such as /tmp/ttyMAX0.';

function readPath(read: Reader): string {
  if (!read.has('path')) read.refuse('path', 'MISSING', `path is missing. ${EXAMPLE}`);
  const path = read.text('path', '');
  if (!read.sound('path')) return path;
  if (!path.startsWith('/')) read.reject('path', 'INVALID', `which does not begin with a slash. ${EXAMPLE}`);
  else if (/\/\.{0,2}$/.test(path)) read.reject('path', 'INVALID', `which names a folder. ${EXAMPLE}`);
  else if (/\p{Cc}/u.test(path)) read.reject('path', 'INVALID', `which holds a control character. ${EXAMPLE}`);
  return path;
}

/** The properties of a `max3109-tty` node. */
export function parseTty(raw: RawSettings): Checked<TtySettings> {
  const read = new Reader(raw);
  const path = readPath(read);
  const group = read.text('group', '');
  if (!/^[\w.$-]*$/.test(group)) read.reject('group', 'INVALID', "which is no group's name. Give one such as dialout.");
  const timeoutMs = read.number('timeoutMs', { min: 1, max: 600_000, fallback: 1000, unit: 'ms' });
  return read.result({ path, group, timeoutMs });
}

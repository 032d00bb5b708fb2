import { readFileSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { errnoOf } from '../../bus/device-errors';
import { Pty } from '../../bus/linux/pty';
import type { TerminalFormat } from '../../bus/linux/termios';
import { describe, Max3109Error } from '../../common';
import type { TtySettings } from '../settings';

const STICKY_AND_SHARED = 0o1002;

function textOf(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}

function idOf(group: string): number {
  if (/^\d{1,9}$/.test(group)) return Number(group);
  const entries = textOf('/etc/group').split('\n');
  const entry = entries.find((line) => line.startsWith(`${group}:`));
  if (entry) return Number(entry.split(':')[2]);
  throw new Max3109Error(
    'NO_GROUP',
    `/etc/group has no ${describe(group)}. Correct Group (group), or give its number.`,
  );
}

/** A pseudo-terminal that only this account and `group` may open. */
export function openPty(format: TerminalFormat, group: string): Pty {
  try {
    return new Pty(format, group ? idOf(group) : undefined);
  } catch (error) {
    if (error instanceof Max3109Error) throw error;
    if ((error as NodeJS.ErrnoException).syscall === 'chown') {
      throw new Max3109Error(
        'NO_PERMISSION',
        `This account is not in the group ${describe(group)}, so it cannot share the port with it. ` +
          'Add it to that group and restart, or change Group (group).',
      );
    }
    throw new Max3109Error(
      'NO_PTY',
      `The host gives no pseudo-terminal (${errnoOf(error)}). Check that /dev/ptmx and /dev/pts are there.`,
    );
  }
}

/** Where anybody may make links, as in /tmp, the kernel may follow one for its owner alone. */
export function caveatOf({ path, group }: TtySettings): string | undefined {
  if (!group || textOf('/proc/sys/fs/protected_symlinks').trim() !== '1') return undefined;
  const { mode, uid } = statSync(dirname(path));
  if ((mode & STICKY_AND_SHARED) !== STICKY_AND_SHARED || uid === process.getuid?.()) return undefined;
  return (
    `This host lets no other account follow a link in ${describe(dirname(path))}, so the group ${describe(group)} ` +
    'cannot open the port. Choose a Path (path) in a folder that only this account may write to.'
  );
}

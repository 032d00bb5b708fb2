import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { errnoOf } from '../../bus/device-errors';
import { tryLock } from '../../bus/linux/lock';
import { describe, Max3109Error } from '../../common';
import { recordPathOf } from '../protocol';

const { O_CREAT, O_NOFOLLOW, O_NONBLOCK, O_RDWR } = fs.constants;
const OTHER_PATH = 'Choose another Path (path)';

const stat = (path: string) => fs.lstatSync(path, { throwIfNoEntry: false });

function explain(path: string, error: unknown): Max3109Error {
  if (error instanceof Max3109Error) return error;
  const code = errnoOf(error);
  const folder = describe(dirname(path));
  if (code === 'ENOENT' || code === 'ENOTDIR') {
    return new Max3109Error('NO_FOLDER', `There is no folder ${folder}. ${OTHER_PATH}, or make that folder.`);
  }
  const denied = code === 'EACCES' || code === 'EPERM' || code === 'EROFS';
  return new Max3109Error(
    denied ? 'NO_PERMISSION' : 'NO_LINK',
    `The link ${describe(path)} cannot be made (${code}). ${OTHER_PATH}, in a folder that this account may write to.`,
  );
}

/**
 * A symbolic link to a pseudo-terminal. A hidden file beside it names the link's target, and is locked while the link
 * is in use. So a link that a killed service has left can be told from one in use, and from anybody else's.
 */
export class Link {
  private readonly recordPath: string;
  private record?: number;
  private target?: string;

  constructor(private readonly path: string) {
    this.recordPath = recordPathOf(path);
  }

  /** Also mends a link that has been removed, as by a cleaner of /tmp. Throws if the path cannot be had. */
  leadTo(device: string): void {
    try {
      if (!this.recorded) this.claim();
      else if (this.target === device && this.ours) return;
      if (this.ours) fs.unlinkSync(this.path);
      else if (stat(this.path)) throw this.taken(this.path);
      // The record first: being killed in between must not leave a link that nobody owns.
      fs.ftruncateSync(this.record as number);
      fs.writeSync(this.record as number, (this.target = device), 0);
      fs.symlinkSync(device, this.path);
    } catch (error) {
      this.remove();
      throw explain(this.path, error);
    }
  }

  remove(): void {
    if (this.record === undefined) return;
    try {
      if (this.recorded) {
        if (this.ours) fs.unlinkSync(this.path);
        fs.unlinkSync(this.recordPath);
      }
    } catch {
      // The folder has become read-only. What is left is replaced next time.
    }
    this.release();
  }

  /** The file that is locked is still the one at its path. */
  private get recorded(): boolean {
    return this.record !== undefined && stat(this.recordPath)?.ino === fs.fstatSync(this.record).ino;
  }

  private get ours(): boolean {
    return !!stat(this.path)?.isSymbolicLink() && fs.readlinkSync(this.path) === this.target;
  }

  private claim(): void {
    this.release();
    const fd = fs.openSync(this.recordPath, O_RDWR | O_CREAT | O_NOFOLLOW | O_NONBLOCK, 0o600);
    try {
      const found = fs.fstatSync(fd);
      const mayBeRecord = found.isFile() && found.nlink === 1 && found.size < 32;
      const left = mayBeRecord ? fs.readFileSync(fd, 'latin1') : undefined;
      if (left === undefined || !/^(\/dev\/pts\/\d+)?$/.test(left)) throw this.taken(this.recordPath);
      if (!tryLock(fd, 0)) {
        const cause = `${describe(this.path)} is in use by another tty node or command.`;
        throw new Max3109Error('PATH_IN_USE', `${cause} ${OTHER_PATH}, or stop that one.`);
      }
      this.target = left || this.target;
      this.record = fd;
    } catch (error) {
      fs.closeSync(fd);
      throw error;
    }
  }

  private release(): void {
    if (this.record !== undefined) fs.closeSync(this.record);
    this.record = undefined;
  }

  private taken(path: string): Max3109Error {
    const cause = `${describe(path)} exists, and this package did not make it, so it is left alone.`;
    return new Max3109Error('PATH_TAKEN', `${cause} ${OTHER_PATH}, or remove it.`);
  }
}

import { closeSync, openSync } from 'node:fs';
import { Max3109Error } from '../../common';
import { errnoOf, explainOpenFailure } from '../device-errors';
import { libc } from './libc';

const F_OFD_SETLK = 37;
const F_WRLCK = 1;
/** Of l_start in struct flock64. Only 32-bit x86 aligns a 64-bit number to four bytes. */
const START = process.arch === 'ia32' ? 4 : 8;

/** Locks one byte of a file until the descriptor is closed. False if another descriptor has it. */
export function tryLock(fd: number, byte: number): boolean {
  const flock = Buffer.alloc(32);
  flock.writeInt16LE(F_WRLCK, 0);
  flock.writeBigInt64LE(BigInt(byte), START);
  flock.writeBigInt64LE(1n, START + 8);
  try {
    libc().fcntl(fd, F_OFD_SETLK, flock);
    return true;
  } catch (error) {
    if (errnoOf(error) === 'EAGAIN' || errnoOf(error) === 'EACCES') return false;
    throw error;
  }
}

/**
 * Opens a bus device and locks one byte of it, numbered after the chip. The kernel lets any number of processes open
 * the device; the lock is what gives a chip one owner, and it ends with the descriptor or the process.
 */
export function openLocked(path: string, byte: number, chipName: string): number {
  // A missing module is the first thing to mend, so it is the first to be reported.
  libc();
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r+');
    if (tryLock(fd, byte)) return fd;
  } catch (error) {
    if (fd !== undefined) closeSync(fd);
    throw explainOpenFailure(path, error);
  }
  closeSync(fd);
  throw new Max3109Error(
    'CHIP_OWNED',
    `Another process owns ${chipName}, and a chip has one owner. Stop that Node-RED or program, or use another chip.`,
  );
}

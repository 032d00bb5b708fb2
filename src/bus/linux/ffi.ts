import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { STAND_IN_FOLDER } from './load-failures';
import { loadNative } from './native';

export type Call = (...values: unknown[]) => number;

/** A way to call the C library. */
export interface Ffi {
  /** Takes a C prototype. Each variadic argument of a call is preceded by the name of its type. */
  declare: (prototype: string) => Call;
  address: (buffer: Buffer) => bigint;
  errno: () => number;
  pointerBytes: number;
}

/** The part of koffi that is used. Its own types would make the optional module necessary for a build. */
interface Koffi extends Pick<Ffi, 'address' | 'errno'> {
  load(path: null): { func(prototype: string): Call };
  sizeof(type: string): number;
}

/** native/stand-in.c */
interface StandIn extends Omit<Ffi, 'declare'> {
  find(name: string): Call;
}

const STAND_IN = join(STAND_IN_FOLDER, `stand-in-${process.arch}.node`);

/** It exists only if the user has built it, because koffi does not run here. */
export const usesStandIn = (): boolean => existsSync(STAND_IN);

export function loadFfi(): Ffi {
  if (usesStandIn()) {
    const standIn = loadNative<StandIn>('koffi', STAND_IN);
    return { ...standIn, declare: (prototype) => standIn.find(prototype.split(/[ (]/)[1]) };
  }
  const koffi = loadNative<Koffi>('koffi');
  // The process's own symbols rather than a file, whose name differs between systems.
  const symbols = koffi.load(null);
  return {
    declare: (prototype) => symbols.func(prototype),
    address: (buffer) => koffi.address(buffer),
    errno: () => koffi.errno(),
    pointerBytes: koffi.sizeof('void *'),
  };
}

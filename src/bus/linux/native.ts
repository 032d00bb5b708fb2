import { createRequire } from 'node:module';
import { machine } from 'node:os';
import { Max3109Error } from '../../common';
import { explainLoadFailure, isArmv6, type NativeModule } from './load-failures';
import { thisSystem } from './system';

const load = createRequire(__filename);

/** Loads an optional native module at first use, so that the package installs and the simulator runs without it. */
export function loadNative<T>(name: NativeModule, file: string = name): T {
  if (process.platform !== 'linux') {
    throw new Max3109Error(
      'NOT_LINUX',
      `SPI and I2C need Linux, and this is ${process.platform}. Set the bus to "simulator" to try the flow here.`,
    );
  }
  try {
    // Its ARMv7 build would load, and end the process with SIGILL.
    if (file === 'koffi' && isArmv6(machine())) throw new Error('It has no ARMv6 build.');
    return load(file) as T;
  } catch (error) {
    throw explainLoadFailure(name, error as NodeJS.ErrnoException, thisSystem());
  }
}

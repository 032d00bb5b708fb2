import { createRequire } from 'node:module';
import { machine } from 'node:os';
import { dirname, join } from 'node:path';
import { Max3109Error } from '../../common';
import { explainLoadFailure, isArmv6, type NativeModule } from './load-failures';
import { thisSystem } from './system';

const load = createRequire(__filename);

/** Loads an optional native module at first use, so that the package installs and the simulator runs without it. */
export function loadNative<T>(name: NativeModule): T {
  if (process.platform !== 'linux') {
    throw new Max3109Error(
      'NOT_LINUX',
      `SPI and I2C need Linux, and this is ${process.platform}. Set the bus to "simulator" to try the flow here.`,
    );
  }
  try {
    return load(name === 'koffi' && isArmv6(machine()) ? koffiBuiltHere() : name) as T;
  } catch (error) {
    throw explainLoadFailure(name, error as NodeJS.ErrnoException, thisSystem());
  }
}

/** koffi's own loader tries its ARMv7 build first, which ends an ARMv6 process with SIGILL. */
const koffiBuiltHere = () => join(dirname(load.resolve('koffi')), 'build/koffi/linux_armhf/koffi.node');

import { createRequire } from 'node:module';
import { Max3109Error } from '../../common';

const INSTALL_HINT = 'in the folder where this package was installed (for Node-RED usually ~/.node-red)';

/** Loads an optional native module at first use, so that the package installs and the simulator runs without it. */
export function loadNative<T>(name: 'spi-device' | 'i2c-bus' | 'koffi'): T {
  if (process.platform !== 'linux') {
    throw new Max3109Error(
      'NOT_LINUX',
      `SPI and I2C need Linux, and this is ${process.platform}. Set the bus to "simulator" to try the flow here.`,
    );
  }
  try {
    return createRequire(__filename)(name) as T;
  } catch (error) {
    throw explainLoadFailure(name, error as NodeJS.ErrnoException);
  }
}

function explainLoadFailure(name: string, error: NodeJS.ErrnoException): Max3109Error {
  const rebuild = `Rebuild it: run "npm rebuild ${name}" ${INSTALL_HINT} and restart.`;
  if (/NODE_MODULE_VERSION|did not self-register/.test(error.message)) {
    return new Max3109Error(
      'MODULE_MISMATCH',
      `The native module ${name} was built for another Node.js than this one (${process.version}). ${rebuild}`,
    );
  }
  if (error.code === 'MODULE_NOT_FOUND' && error.message.includes(`'${name}'`)) {
    return new Max3109Error(
      'MODULE_MISSING',
      `The native module ${name} is not installed. Install the build tools ` +
        `("sudo apt install build-essential python3"), then run "npm install ${name}" ${INSTALL_HINT} and restart.`,
    );
  }
  if (error.message.startsWith('Could not locate the bindings file')) {
    return new Max3109Error(
      'MODULE_UNBUILT',
      `The native module ${name} is installed but was never built, as happens with npm 12 and with --ignore-scripts. ` +
        `Run "npm install-scripts approve ${name}" (unless npm lacks that command), ` +
        `then "npm rebuild ${name}" ${INSTALL_HINT} and restart.`,
    );
  }
  const cause = error.message.split('\n')[0];
  return new Max3109Error('MODULE_UNBUILT', `The native module ${name} does not load (${cause}). ${rebuild}`);
}

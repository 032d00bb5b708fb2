import { join } from 'node:path';
import { Max3109Error } from '../../common';
import type { System } from './system';

export type NativeModule = 'spi-device' | 'i2c-bus' | 'koffi';

const WHERE = 'in the folder where this package was installed (for Node-RED usually ~/.node-red, or /data in Docker)';
/** The newest symbols that koffi's ready-made 32-bit ARM build uses. */
const KOFFI_ARM_GLIBC = '2.34';

export const STAND_IN_FOLDER = join(__dirname, '../../../../native');

export const isArmv6 = (machine: string): boolean => machine.startsWith('armv6');

const installTools = ({ glibc }: System) =>
  glibc ? `"sudo apt install build-essential python3"` : `"apk add build-base linux-headers python3", as root`;

/** Why koffi's ready-made build cannot run on this system. Those for 64 bits run wherever Node.js does. */
function koffiObstacle({ arch, machine, glibc }: System): string | undefined {
  if (arch !== 'arm') return undefined;
  if (isArmv6(machine)) return 'needs an ARMv7 processor, and this is ARMv6 (a Pi 1, Zero or Zero W)';
  if (!glibc) return 'needs glibc, and this system has musl (Alpine)';
  const isOlder = glibc.localeCompare(KOFFI_ARM_GLIBC, 'en', { numeric: true }) < 0;
  return isOlder ? `needs glibc ${KOFFI_ARM_GLIBC}, and this system has ${glibc}` : undefined;
}

/** Why a native module did not load, and the commands that mend it on this system. */
export function explainLoadFailure(name: NativeModule, error: NodeJS.ErrnoException, system: System): Max3109Error {
  const approve = `"npm install-scripts approve ${name}" (unless npm lacks that command)`;
  const obstacle = name === 'koffi' ? koffiObstacle(system) : undefined;
  if (obstacle) {
    // Building koffi itself is no way out: its assembly needs ARMv7 too.
    return new Max3109Error(
      'MODULE_UNBUILT',
      `The native module koffi cannot run here: its 32-bit ARM build ${obstacle}. Build this package's stand-in for ` +
        `it: install the build tools (${installTools(system)}), run "node ${join(STAND_IN_FOLDER, 'build.js')}", ` +
        'and restart.',
    );
  }
  const rebuild = `Rebuild it: run "npm rebuild ${name}" ${WHERE} and restart.`;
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
        `(${installTools(system)}), then run "npm install ${name}" ${WHERE} and restart.`,
    );
  }
  if (error.message.startsWith('Could not locate the bindings file')) {
    return new Max3109Error(
      'MODULE_UNBUILT',
      `The native module ${name} is installed but was never built, as happens with npm 12 and with --ignore-scripts. ` +
        `Run ${approve}, then "npm rebuild ${name}" ${WHERE} and restart.`,
    );
  }
  const cause = error.message.split('\n')[0];
  return new Max3109Error('MODULE_UNBUILT', `The native module ${name} does not load (${cause}). ${rebuild}`);
}

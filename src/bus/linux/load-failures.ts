import { Max3109Error } from '../../common';
import type { System } from './system';

export type NativeModule = 'spi-device' | 'i2c-bus' | 'koffi';

const WHERE = 'in the folder where this package was installed (for Node-RED usually ~/.node-red, or /data in Docker)';
/** The newest symbols that koffi's ready-made 32-bit ARM build uses. */
const KOFFI_ARM_GLIBC = '2.34';

export const isArmv6 = (machine: string): boolean => machine.startsWith('armv6');

const installTools = ({ glibc }: System, more: string) =>
  glibc ? `"sudo apt install build-essential ${more}"` : `"apk add build-base linux-headers ${more}", as root`;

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
    // Its install script builds from source where the ready-made build fails. Without CMake, npm drops it in silence.
    return new Max3109Error(
      'MODULE_UNBUILT',
      `The native module koffi must be built from its source here: its ready-made 32-bit ARM build ${obstacle}. ` +
        `Install the build tools (${installTools(system, 'cmake')}). Then, ${WHERE}, run "npm install koffi@3", ` +
        `${approve} and "npm rebuild koffi", and restart.`,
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
        `(${installTools(system, 'python3')}), then run "npm install ${name}" ${WHERE} and restart.`,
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

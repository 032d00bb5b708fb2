/**
 * What Node.js and its tools put in the environment for the user's own process. NODE_OPTIONS can hold a debugger's
 * flags, which would stop the service at its first line, and preloads, which would run in its real-time loop.
 * `node --watch` makes each process that inherits WATCH_REPORT_DEPENDENCIES report every module over our channel.
 */
const NOT_FOR_THE_SERVICE = ['NODE_OPTIONS', 'WATCH_REPORT_DEPENDENCIES'];

/** All else is kept: the service needs NODE_PATH and the dynamic linker's variables as its parent does. */
export function serviceEnvironment(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !NOT_FOR_THE_SERVICE.includes(name)));
}

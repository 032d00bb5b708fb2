'use strict';
const childProcess = require('node:child_process');

/** A service does not inherit NODE_OPTIONS, so a preload that is meant for it passes itself on with this. */
exports.preloadServices = function preloadServices(file) {
  const { fork } = childProcess;
  childProcess.fork = (main, args, options) =>
    fork(main, args, { ...options, execArgv: [...(options?.execArgv ?? []), '--require', file] });
};

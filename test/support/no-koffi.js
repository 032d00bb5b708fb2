'use strict';
// Preloaded with --require: koffi is missing, so a serial port is worked as on Windows and macOS.
const Module = require('node:module');

require('./preload-services').preloadServices(__filename);

const load = Module.prototype.require;
Module.prototype.require = function (name) {
  if (name === 'koffi') throw Object.assign(new Error("Cannot find module 'koffi'"), { code: 'MODULE_NOT_FOUND' });
  return load.call(this, name);
};

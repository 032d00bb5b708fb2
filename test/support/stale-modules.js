'use strict';
// Preloaded with --require: while the file STALE_MODULES_WHILE exists, the bus modules fail as if built for another Node.js.
const fs = require('node:fs');
const Module = require('node:module');

require('./preload-services').preloadServices(__filename);

const load = Module.prototype.require;
Module.prototype.require = function (name) {
  if (['spi-device', 'i2c-bus'].includes(name) && fs.existsSync(process.env.STALE_MODULES_WHILE)) {
    throw Object.assign(new Error(`${name}.node has NODE_MODULE_VERSION 93.`), { code: 'ERR_DLOPEN_FAILED' });
  }
  return load.call(this, name);
};

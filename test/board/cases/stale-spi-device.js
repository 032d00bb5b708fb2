'use strict';
// Preloaded into Node-RED and its services: spi-device then fails to load as it does after an upgrade of Node.js.
require('../../support/preload-services').preloadServices(__filename);

const { dlopen } = process;

process.dlopen = function (module, file, ...rest) {
  if (!file.includes('spi-device')) return dlopen.call(this, module, file, ...rest);
  const message = `The module '${file}' was compiled against a different Node.js version using NODE_MODULE_VERSION 93.`;
  throw Object.assign(new Error(message), { code: 'ERR_DLOPEN_FAILED' });
};

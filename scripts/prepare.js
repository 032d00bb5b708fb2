'use strict';
// npm runs this after an install in the checkout, before packing, and when it installs from a git URL.
// The install that setup.js starts is followed by its own build.
if (!process.env.MAX3109_SETTING_UP) {
  require('./setup').setUp();
  require('./build-types').buildTypes();
}

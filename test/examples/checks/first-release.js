'use strict';
module.exports = require('../../promises/0.1.0/checks');

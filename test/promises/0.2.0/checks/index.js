'use strict';
// What the examples of 0.2.0 do. Like the flows and programs beside it, this never changes.
const groups = ['../../0.1.0/checks', './devices', './maps', './roles', './serial-port'].map((file) => require(file));

module.exports = (tools) => Object.assign({}, ...groups.map((group) => group(tools)));

import * as hooks from '../editor/hooks';

RED.nodes.registerType('max3109-bus', {
  category: 'config',
  icon: 'max3109-bus.svg',
  defaults: hooks.properties({ kind: 'simulator', busNumber: '', speed: 10000000, wiring: 'cross' }),
  label: hooks.label,
  oneditprepare: hooks.prepare,
  oneditsave: hooks.save,
  oneditcancel: hooks.close,
  oneditdelete: hooks.close,
  oneditresize: hooks.resize,
});

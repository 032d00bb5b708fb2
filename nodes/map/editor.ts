import * as hooks from '../editor/hooks';

RED.nodes.registerType('max3109-map', {
  category: 'config',
  icon: 'max3109-map.svg',
  defaults: hooks.properties({ fields: [], maxGap: 0, maxRegisters: 125 }),
  label: hooks.label,
  oneditprepare: hooks.prepare,
  oneditsave: hooks.save,
  oneditcancel: hooks.close,
  oneditdelete: hooks.close,
  oneditresize: hooks.resize,
});

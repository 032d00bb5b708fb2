import * as hooks from '../editor/hooks';

RED.nodes.registerType('max3109-listen', {
  category: 'MAX3109',
  color: hooks.COLOR,
  icon: 'max3109-listen.svg',
  inputs: 0,
  outputs: 1,
  defaults: hooks.properties({
    port: hooks.uses('max3109-uart'),
    unitid: '',
    map: hooks.mayUse('max3109-map'),
    timeoutMs: 1000,
  }),
  paletteLabel: hooks.text('palette'),
  outputLabels: hooks.text('output'),
  label: hooks.label,
  labelStyle: hooks.labelStyle,
  oneditprepare: hooks.prepare,
  oneditsave: hooks.save,
  oneditcancel: hooks.close,
  oneditdelete: hooks.close,
  oneditresize: hooks.resize,
});

import * as hooks from '../editor/hooks';

RED.nodes.registerType('max3109-slave', {
  category: 'MAX3109',
  color: hooks.COLOR,
  icon: 'max3109-slave.svg',
  inputs: 1,
  outputs: 1,
  defaults: hooks.properties({
    port: hooks.uses('max3109-uart'),
    unitid: 1,
    map: hooks.mayUse('max3109-map'),
    staleMs: 0,
    withinMs: 200,
  }),
  paletteLabel: hooks.text('palette'),
  inputLabels: hooks.text('input'),
  outputLabels: hooks.text('output'),
  label: hooks.label,
  labelStyle: hooks.labelStyle,
  oneditprepare: hooks.prepare,
  oneditsave: hooks.save,
  oneditcancel: hooks.close,
  oneditdelete: hooks.close,
  oneditresize: hooks.resize,
});

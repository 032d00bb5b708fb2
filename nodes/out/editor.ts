import * as hooks from '../editor/hooks';

RED.nodes.registerType('max3109-out', {
  category: 'MAX3109',
  color: hooks.COLOR,
  icon: 'max3109-out.svg',
  align: 'right',
  inputs: 1,
  outputs: 0,
  defaults: hooks.properties({ port: hooks.uses('max3109-uart') }),
  paletteLabel: hooks.text('palette'),
  inputLabels: hooks.text('input'),
  label: hooks.label,
  labelStyle: hooks.labelStyle,
  oneditprepare: hooks.prepare,
  oneditsave: hooks.save,
  oneditcancel: hooks.close,
  oneditdelete: hooks.close,
  oneditresize: hooks.resize,
});

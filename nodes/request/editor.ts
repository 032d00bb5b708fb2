import * as hooks from '../editor/hooks';

RED.nodes.registerType('max3109-request', {
  category: 'MAX3109',
  color: hooks.COLOR,
  icon: 'max3109-request.svg',
  inputs: 1,
  outputs: 1,
  defaults: hooks.properties({ port: hooks.uses('max3109-uart') }),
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

import * as hooks from '../editor/hooks';

RED.nodes.registerType('max3109-chip', {
  category: 'config',
  icon: 'max3109-chip.svg',
  defaults: hooks.properties({
    bus: hooks.uses('max3109-bus'),
    chipSelect: 0,
    address: '0x6C',
    clockSource: 'crystal',
    clockHz: 3686400,
    pll: 'auto',
    clockOnRts: false,
    retryMs: 500,
    irqLine: '',
    resetLine: '',
    gpioChip: '',
  }),
  label: hooks.label,
  oneditprepare: hooks.prepare,
  oneditsave: hooks.save,
  oneditcancel: hooks.close,
  oneditdelete: hooks.close,
  oneditresize: hooks.resize,
});

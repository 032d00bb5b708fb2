import { COLOR, hooks, properties, uses } from '../editor/hooks';

RED.nodes.registerType('max3109-gateway', {
  category: 'MAX3109',
  color: COLOR,
  icon: 'max3109-gateway.svg',
  inputs: 0,
  outputs: 1,
  defaults: properties({
    port: uses('max3109-uart'),
    mode: 'modbus',
    host: '127.0.0.1',
    tcpPort: 1502,
    timeoutMs: 800,
    retries: 0,
    allow: '',
    readOnly: false,
    maxClients: 32,
    idleMs: '',
  }),
  paletteLabel: hooks.text('palette'),
  outputLabels: hooks.text('output'),
  label: hooks.label,
  labelStyle: hooks.labelStyle,
  oneditprepare: hooks.prepare,
  oneditsave: hooks.save,
  oneditcancel: hooks.cancel,
  oneditresize: hooks.resize,
});

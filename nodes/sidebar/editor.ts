import { Panel } from './editor/panel';
import { text, useTexts } from './editor/texts';

let panel: Panel | undefined;

RED.plugins.registerPlugin('max3109-sidebar', {
  onadd() {
    useTexts(this._.bind(this));
    panel = new Panel();
    RED.sidebar.addTab({
      id: 'max3109',
      name: text('name'),
      label: text('label'),
      iconClass: 'fa fa-exchange',
      content: panel.element,
      enableOnEdit: true,
      action: 'max3109:show-monitor',
    });
    RED.actions.add('max3109:show-monitor', () => RED.sidebar.show('max3109'));
  },

  onremove() {
    panel?.close();
    RED.actions.remove('max3109:show-monitor');
    RED.sidebar.removeTab('max3109');
  },
});

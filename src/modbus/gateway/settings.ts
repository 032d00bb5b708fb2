import { describe, type Checked } from '../../common';
import { choice, type RawSettings, Reader, readSetting, readSettings, time } from '../../settings';
import { passesBytes, SERVER, type ServerSettings } from '../../tcp/settings';
import { type ForwardingSettings, readForwarding } from './forwarding-settings';

export const GATEWAY_MODES = ['modbus', 'rtu', 'serial', 'raw', 'rfc2217'] as const;

export const MODE = {
  mode: choice(
    'Modbus TCP, RTU frames over TCP, another master on a UART, bytes as they are, or a remote serial port',
    GATEWAY_MODES,
  ),
};

export const SERIAL = {
  withinMs: time("A reply that cannot start so soon after the other master's request is not sent", {
    min: 20,
    max: 600_000,
    default: ({ timeoutMs, retries }) => Math.max(1000, Number(timeoutMs) * (Number(retries) + 1) + 200),
    shown: 'the time of all tries + 200, at least 1000',
  }),
};

export interface GatewaySettings extends ForwardingSettings, ServerSettings {
  mode: (typeof GATEWAY_MODES)[number];
  /** In serial mode. `from` is the id of the other master's UART. */
  serial?: { from: string; withinMs: number };
}

function readSerial(reader: Reader, raw: RawSettings, forwarding: ForwardingSettings): GatewaySettings['serial'] {
  const from = reader.text('from', '');
  if (!reader.has('from'))
    reader.refuse('from', 'MISSING', 'from is not set. Choose the UART that the other master is wired to.');
  else if (from && (from === raw.port || forwarding.routes.some(({ port }) => port === from))) {
    reader.refuse(
      'from',
      'CONFLICT',
      'from is the UART of the devices too. Wire the other master to a UART of its own, and choose that.',
    );
  }
  return { from, ...readSettings(reader, SERIAL, forwarding) };
}

/** The properties of a `max3109-gateway` node. */
export function parseGateway(raw: RawSettings): Checked<GatewaySettings> {
  const reader = new Reader(raw);
  const mode = readSetting(reader, MODE, 'mode');
  const forwarding = readForwarding(reader, passesBytes(mode));
  const settings: GatewaySettings = {
    mode,
    ...forwarding,
    serial: mode === 'serial' ? readSerial(reader, raw, forwarding) : undefined,
    ...readSettings(reader.when(mode !== 'serial'), SERVER, { mode }),
  };
  const loopback = /^(127\.[\d.]+|::1|localhost)$/i.test(settings.host);
  if (!loopback && settings.allow.length === 0 && !settings.readOnly && !settings.writable) {
    reader.warn(
      'allow',
      'OPEN_TO_ALL',
      `Anyone who can reach ${describe(settings.host)} can write to the line. Fill in allow, or turn on readOnly.`,
    );
  }
  return reader.result(settings);
}

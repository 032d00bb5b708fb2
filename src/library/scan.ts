import { orThrow } from '../common';
import { findRate, parseRates, parseScan, scanLine, withProber } from '../modbus/scan';
import type { RateResult, ScanResult } from '../modbus/scan/types';
import type { Port } from '../host';
import type { RawSettings } from '../settings';
import { known } from './known-options';
import type { RateOptions, ScanOptions } from './options';

type OpenPort = (settings: RawSettings) => Promise<Port>;

export async function scanUnits(open: OpenPort, options: ScanOptions): Promise<ScanResult> {
  const plan = orThrow(parseScan(known('scan', options)));
  const port = await open({
    ...plan.lines[0],
    modbusFraming: plan.modbusFraming,
    uart: options.uart,
    rs485: options.rs485,
  });
  return withProber(port, port.claim(options.signal ?? 'port'), (probe) => scanLine(probe, plan, options)).finally(() =>
    port.close(),
  );
}

export async function scanRates(open: OpenPort, options: RateOptions): Promise<RateResult> {
  const plan = orThrow(parseRates(known('findRate', options)));
  const port = await open({ uart: options.uart, rs485: options.rs485 });
  return withProber(
    port,
    port.claim(options.signal ?? 'port'),
    (probe) => findRate(probe, plan, options),
    plan.lines[0],
  ).finally(() => port.close());
}

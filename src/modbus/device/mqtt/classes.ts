/** What a field measures, in Home Assistant's words. Pure. */
import type { Field } from '../../map';

/** Home Assistant refuses a class with any unit or spelling but its own. */
const UNITS_BY_CLASS = {
  voltage: 'mV V kV',
  current: 'mA A',
  power: 'mW W kW MW GW',
  apparent_power: 'VA kVA',
  reactive_power: 'var kvar',
  frequency: 'Hz kHz MHz',
  energy: 'mWh Wh kWh MWh GWh kJ MJ GJ kcal Mcal Gcal',
  reactive_energy: 'varh kvarh',
  water: 'm³ ft³ L gal',
  volume_flow_rate: 'm³/h L/h L/min L/s',
  temperature: '°C °F',
  pressure: 'Pa hPa kPa mbar bar psi',
  irradiance: 'W/m²',
  illuminance: 'lx',
  duration: 'ms s min h d',
};
const OTHER_SPELLINGS = { '°C': 'C degC', '°F': 'degF', '%': 'pct', V: 'v', A: 'a', W: 'w', L: 'l' };

const COUNTED = ['energy', 'reactive_energy', 'water', 'gas', 'volume'];
/** Counters for which Home Assistant has no class. */
const COUNTED_UNIT = /^[kMG]?(VAh|varh|Ah)$/i;
/** The class of a content, such as a tank's, whose unit would else make it a counter. */
const STORED: Partial<Record<string, string>> = {
  energy: 'energy_storage',
  water: 'volume_storage',
  gas: 'volume_storage',
};
const STATE_CLASSES: Partial<Record<string, string>> = { monetary: 'total', wind_direction: 'measurement_angle' };

/** Case tells milli from mega, and seconds from siemens. Elsewhere manuals pay it no heed. */
function keyOf(unit: string): string {
  const text = unit.normalize('NFKC').replace(/\s/g, '');
  return text.length === 1 || /^m/i.test(text) ? text[0] + text.slice(1).toLowerCase() : text.toLowerCase();
}

const byUnit = (table: Record<string, string>) =>
  Object.entries(table).flatMap(([name, units]) => units.split(' ').map((unit) => [unit, name] as const));
const CLASSES = new Map(byUnit(UNITS_BY_CLASS));
const SPELLINGS = new Map([
  ...[...CLASSES.keys()].map((unit) => [keyOf(unit), unit] as const),
  ...byUnit(OTHER_SPELLINGS).map(([other, unit]) => [keyOf(other), unit] as const),
]);

export interface Classes {
  unit_of_measurement?: string;
  device_class?: string;
  state_class: string;
}

/** For a number. The field's own classes go before those of its unit. */
export function classesOf({ name, unit: written, deviceClass, stateClass }: Field): Classes {
  const unit = written && (SPELLINGS.get(keyOf(written)) ?? written);
  let implied = CLASSES.get(unit ?? '');
  if (implied === 'water' && unit !== 'gal' && /gas/i.test(name)) implied = 'gas';
  if (implied && COUNTED.includes(implied) && stateClass === 'measurement') implied = STORED[implied];
  const own = deviceClass ?? implied;
  const counts = own ? COUNTED.includes(own) : COUNTED_UNIT.test(unit ?? '');
  const usual = counts ? 'total_increasing' : (STATE_CLASSES[own ?? ''] ?? 'measurement');
  return { unit_of_measurement: unit, device_class: own, state_class: stateClass ?? usual };
}

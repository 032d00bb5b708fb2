import { type ChipSettings, type ClockPlan, compileChip, decodeRegister, pllStages, type RegisterName } from '../chip';
import { errorOf, hertz, hex, percent, rounded } from '../common';
import { parseUart } from '../line/settings';
import { UsageError, type Values } from './arguments';
import { type Outcome, table } from './outcome';
import { accept, readChip } from './settings';
import { readFormat } from './word-format';

function registerTable(registers: Partial<Record<RegisterName, number>>): string[] {
  const entries = Object.entries(registers) as [RegisterName, number][];
  const meaning = (name: RegisterName, value: number) => decodeRegister(name, value).map((field) => field.meaning);
  return table(entries.map(([name, value]) => [name, hex(value), meaning(name, value).join(', ')]));
}

function clockPath({ clockHz, clockSource }: ChipSettings, { pllConfig, referenceHz }: ClockPlan): string {
  const source = `${hertz(clockHz)} ${clockSource === 'crystal' ? 'crystal' : 'external clock'}`;
  if (pllConfig === undefined) return `${source}, PLL bypassed`;
  const { preDivider, factor } = pllStages(pllConfig);
  return `${source} / ${preDivider} x ${factor} = ${hertz(referenceHz)}`;
}

/** What a full deploy would write for one rate, or for two that share the clock. */
export function baud(values: Values, rates: string[]): Outcome {
  if (rates.length < 1 || rates.length > 2 || rates.some((rate) => !rate.trim())) {
    throw new UsageError('baud takes one rate, or one for each UART, as in "baud 115200 31250".');
  }
  const chip = readChip(values);
  const format = readFormat(values.format ?? '8N1');
  const lines = rates.map((rate, uart) => accept(parseUart({ ...format, uart, baud: rate })));
  const compiled = compileChip(chip, lines);
  if (!compiled.ok) throw errorOf(compiled.problems);

  const { plan, clock } = compiled.value;
  const uarts = compiled.value.uarts.map(({ divisor, registers: { LCR, BRGConfig, DIVLSB, DIVMSB } }, uart) => ({
    uart,
    baud: lines[uart].baud,
    actualBaud: divisor.actualBaud,
    errorPercent: rounded(divisor.error * 100, 4),
    registers: { LCR, BRGConfig, DIVLSB, DIVMSB },
  }));
  const warnings = compiled.warnings.map(({ message }) => message);
  const text = [
    `Clock: ${clockPath(chip, plan)}`,
    ...registerTable(plan.pllConfig === undefined ? { CLKSource: clock.CLKSource } : clock),
    ...uarts.flatMap(({ uart, baud, actualBaud, errorPercent, registers }) => {
      const off = `${percent(errorPercent / 100)} ${errorPercent < 0 ? 'slow' : 'fast'}`;
      const verdict = errorPercent ? `runs at ${rounded(actualBaud, 8)}, ${off}` : 'is exact';
      return ['', `UART${uart}: ${baud} baud ${verdict}`, ...registerTable(registers)];
    }),
    ...warnings.flatMap((warning) => ['', `Warning: ${warning}`]),
  ].join('\n');
  return { ok: true, text, data: { referenceHz: plan.referenceHz, registers: clock, uarts, warnings } };
}

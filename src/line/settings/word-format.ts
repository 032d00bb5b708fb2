import type { WordFormat } from './line';

export type Format = Omit<WordFormat, 'baud'>;

const PARITIES = ['none', 'even', 'odd', 'mark', 'space'] as const;

/** Reads a text such as `8N1`. */
export function wordFormatOf(text: string): Format | undefined {
  const [, dataBits, letter, stopBits] = /^([5-8])([neoms])(1|1\.5|2)$/.exec(text.trim().toLowerCase()) ?? [];
  const parity = PARITIES.find((name) => name[0] === letter);
  return parity && ({ dataBits: Number(dataBits), parity, stopBits: Number(stopBits) } as Format);
}

export const formatName = ({ dataBits, parity, stopBits }: Format): string =>
  `${dataBits}${parity[0].toUpperCase()}${stopBits}`;

export const settingOf = (line: WordFormat) => ({ baud: line.baud, format: formatName(line) });

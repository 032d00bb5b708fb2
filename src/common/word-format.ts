/** What holds for any UART. */

export type Parity = 'none' | 'even' | 'odd' | 'mark' | 'space';

export interface WordFormat {
  baud: number;
  dataBits: 5 | 6 | 7 | 8;
  parity: Parity;
  stopBits: 1 | 1.5 | 2;
}

/** Bit times in one word: start, data, parity or the ninth bit, and stop. */
export function wordBits(format: Omit<WordFormat, 'baud'> & { baud?: number; multidrop?: boolean }): number {
  return 1 + format.dataBits + (format.multidrop || format.parity !== 'none' ? 1 : 0) + format.stopBits;
}

/** The feature that drives this UART's RTS pin, if any does. */
export function rtsOwner(line: { rs485: boolean; flow: string; flowDirection: string }): string | undefined {
  if (line.rs485) return 'RS-485';
  return line.flow === 'rtscts' && line.flowDirection !== 'transmit' ? 'RTS/CTS flow control' : undefined;
}

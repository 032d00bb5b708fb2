/** The commands of RFC 2217 that set or ask something of the line. */
import type { RemoteLine } from './protocol';

export const Code = {
  SIGNATURE: 0,
  BAUD: 1,
  DATA_BITS: 2,
  PARITY: 3,
  STOP_BITS: 4,
  CONTROL: 5,
  LINE_STATE: 6,
  MODEM_STATE: 7,
  SUSPEND: 8,
  RESUME: 9,
  LINE_MASK: 10,
  MODEM_MASK: 11,
  PURGE: 12,
};

/** What a command wants changed, if anything, and the value of its answer once the line is as it will be. */
export interface Setting {
  set?: Partial<RemoteLine>;
  answer(line: RemoteLine): Buffer;
}

/** A setting whose values are numbered from `first` on. Any other number only asks. */
const numbered =
  <Key extends keyof RemoteLine>(key: Key, first: number, values: RemoteLine[Key][]) =>
  (number: number): Setting => ({
    set: number - first in values ? { [key]: values[number - first] } : undefined,
    answer: (line) => Buffer.of(first + values.indexOf(line[key])),
  });

const FLOWS: RemoteLine['flow'][] = ['none', 'xonxoff', 'rtscts'];

/** The parts of SET-CONTROL, each with its last number. The two directions share one flow control, set by the first. */
const CONTROLS: [last: number, setting: (number: number) => Setting][] = [
  [3, numbered('flow', 1, FLOWS)],
  [6, numbered('break', 5, [true, false])],
  [9, numbered('dtr', 8, [true, false])],
  [12, numbered('rts', 11, [true, false])],
  [16, () => numbered('flow', 14, FLOWS)(0)],
  // Flow control by DCD, DTR and DSR needs pins that there are not.
  [17, numbered('flow', 1, FLOWS)],
  [18, numbered('flow', 14, FLOWS)],
  [255, numbered('flow', 1, FLOWS)],
];

const BY_CODE: Partial<Record<number, (number: number) => Setting | undefined>> = {
  [Code.DATA_BITS]: numbered('dataBits', 5, [5, 6, 7, 8]),
  [Code.PARITY]: numbered('parity', 1, ['none', 'odd', 'even', 'mark', 'space']),
  [Code.STOP_BITS]: numbered('stopBits', 1, [1, 2, 1.5]),
  [Code.CONTROL]: (number) => CONTROLS.find(([last]) => number <= last)?.[1](number),
};

function baudBytes({ baud }: RemoteLine): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(Math.round(baud));
  return bytes;
}

/** Undefined for any other code. A value of the wrong length only asks. */
export function settingOf(code: number, value: Buffer): Setting | undefined {
  if (code !== Code.BAUD) return BY_CODE[code]?.(value.length === 1 ? value[0] : 0);
  const baud = value.length === 4 ? value.readUInt32BE() : 0;
  return { set: baud ? { baud } : undefined, answer: baudBytes };
}

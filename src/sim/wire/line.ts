export type Parity = 'N' | 'E' | 'O' | 'M' | 'S';

export interface Format {
  dataBits: number;
  parity: Parity;
  stopBits: number;
}

/** A word is a number: its data and parity bits in the order of sending, and these marks above them. */
export const Mark = { badStop: 0x200, noise: 0x400, break: 0x800 } as const;

/** How one end of a cable sends or samples. */
export class Line {
  /** Data bits and the parity slot. */
  readonly bits: number;
  readonly dataMask: number;
  /** The parity bit's place in a word, or 0. */
  readonly slot: number;
  readonly wordMs: number;

  /** `coding` stands for inversion and IrDA: two ends understand each other only if it is equal. 0 is plain. */
  constructor(
    readonly bitMs: number,
    readonly format: Format,
    readonly coding = 0,
  ) {
    const hasSlot = format.parity !== 'N';
    this.bits = format.dataBits + Number(hasSlot);
    this.dataMask = (1 << format.dataBits) - 1;
    this.slot = hasSlot ? 1 << format.dataBits : 0;
    this.wordMs = (1 + this.bits + format.stopBits) * bitMs;
  }

  /** The word that carries `byte`. */
  encode(byte: number): number {
    const data = byte & this.dataMask;
    const { parity } = this.format;
    if (parity === 'N' || parity === 'S') return data;
    if (parity === 'M') return data | this.slot;
    let ones = data ^ (data >> 4);
    ones ^= ones >> 2;
    ones ^= ones >> 1;
    return (ones & 1) === (parity === 'E' ? 1 : 0) ? data | this.slot : data;
  }

  hasParityError(word: number): boolean {
    return ((this.encode(word) ^ word) & this.slot) !== 0;
  }
}

/** What a transmitter drives. */
export interface LineInput {
  /** A start bit begins now. */
  begin(word: number, line: Line): void;
  /** Its last stop bit ends now. `damage` holds the bits and marks that changed on the way. */
  end(damage: number): void;
  /** The word in flight stops short. */
  cut(): void;
  /** A break starts or ends. */
  hold(low: boolean): void;
}

export function parseFormat(text: string): Format {
  const match = /^([5-8])([NEOMS])(1|1\.5|2)$/.exec(text.toUpperCase());
  if (!match) {
    throw new RangeError(
      `"${text}" is no word format. Give 5 to 8 data bits, parity N, E, O, M or S, and 1, 1.5 or 2 stop bits, as in 8E1.`,
    );
  }
  return { dataBits: Number(match[1]), parity: match[2] as Parity, stopBits: Number(match[3]) };
}

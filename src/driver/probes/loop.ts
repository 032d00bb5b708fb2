import { readNow } from '../../bus/register-bus';
import type { LineRegisters, UartIndex } from '../../chip';
import * as map from '../../chip/registers';
import { FlowCtrl, IRQEn, MODE1, MODE2, TxFIFOLvl, TxSynch } from '../../chip/registers';
import { type Link, type Procedure, sleep } from '../types';

export type Rate = Pick<LineRegisters, 'BRGConfig' | 'DIVLSB' | 'DIVMSB'>;

/** Start bit, eight data bits, parity and two stop bits. */
const LONGEST_WORD_BITS = 12;

/** A parked UART in its internal loopback, worked register by register. TX floats, and RTS stays as it is. */
export class Loop {
  readonly wordMs: number;
  private readonly parkedMode: number;

  constructor(
    readonly link: Link,
    readonly index: UartIndex,
    rate: Rate,
    baud: number,
  ) {
    this.wordMs = (1000 * LONGEST_WORD_BITS) / baud;
    this.parkedMode = this.read(MODE1);
    this.write(IRQEn, 0);
    this.write(MODE2, MODE2.Loopback);
    for (const name of ['BRGConfig', 'DIVLSB', 'DIVMSB'] as const) this.write(map[name], rate[name]);
    this.hold(true);
  }

  read({ address }: map.Register): number {
    return readNow(this.link.bus, this.index, address);
  }

  /** Goes out with the next read or wait. */
  write({ address }: map.Register, value: number): void {
    this.link.bus.write(this.index, address, value);
  }

  load(words: Buffer): void {
    this.link.bus.load(this.index, words, words.length);
  }

  /** Without TrnscvCtrl, which would raise RTS for each word. */
  hold(held: boolean, more = 0): void {
    this.write(MODE1, (this.parkedMode & (MODE1.RTSHiZ | MODE1.TxHiZ)) | (held ? MODE1.TxDisabl : 0) | more);
  }

  *wait(words: number): Procedure {
    this.link.bus.run();
    yield* sleep(this.link.clock, words * this.wordMs);
  }

  /** Loads the words with the transmitter held, and waits until they have come back. */
  *send(...words: number[]): Procedure {
    this.hold(true);
    this.load(Buffer.from(words));
    this.hold(false);
    yield* this.wait(words.length + 1);
  }

  /** Whether a word that is loaded now stays in the FIFO. If not, it has left whole. */
  *keeps(): Procedure<boolean> {
    this.load(Buffer.of(0x0a));
    yield* this.wait(2);
    return this.read(TxFIFOLvl) > 0;
  }

  /** Empties the FIFOs and turns all flow control off. The transmitter is held. */
  clear(mode2 = 0): void {
    this.hold(true);
    this.write(MODE2, MODE2.Loopback | MODE2.FIFORst);
    this.write(MODE2, MODE2.Loopback | mode2);
    this.write(FlowCtrl, 0);
    this.write(TxSynch, this.read(TxSynch) & TxSynch.CLKtoGPIO);
  }

  /** Parks it again, once no word is left whose end could reach the cable. */
  *close(): Procedure {
    this.clear();
    yield* this.wait(1);
    this.write(MODE1, this.parkedMode);
    this.write(MODE2, MODE2.FIFORst);
    this.write(MODE2, 0);
    this.link.bus.run();
  }
}

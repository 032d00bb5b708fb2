import { MODEL, READING_REGISTERS, readings } from './meter-readings';

const ILLEGAL_FUNCTION = 1;
const ILLEGAL_ADDRESS = 2;
const ILLEGAL_VALUE = 3;

const BITS = 16;
const FIRST_WRITABLE = 100;
const WRITABLE_REGISTERS = 256;
const DEVICE_IDENTIFICATION = 14;
/** Vendor, product code and revision: the basic objects. */
const IDENTITY = ['node-red-max3109', MODEL, '1.0'];
/** Basic identification, as a stream and one by one. */
const CONFORMITY = 0x81;

class Refusal extends Error {
  constructor(readonly exception: number) {
    super(`Modbus exception ${exception}`);
  }
}

function demand(condition: boolean, exception: number): void {
  if (!condition) throw new Refusal(exception);
}

const demandCount = (count: number, most: number) => demand(count >= 1 && count <= most, ILLEGAL_VALUE);
const counted = (data: Buffer) => Buffer.concat([Buffer.of(data.length), data]);

/** The 16-bit fields of a request that holds nothing else. */
function fields(data: Buffer, count: number): number[] {
  demand(data.length === 2 * count, ILLEGAL_VALUE);
  return Array.from({ length: count }, (_, i) => data.readUInt16BE(2 * i));
}

/** The values of a write, which follow their count of bytes at `offset`. */
function values(data: Buffer, offset: number, bytes: number): Buffer {
  demand(data[offset] === bytes && data.length === offset + 1 + bytes, ILLEGAL_VALUE);
  return data.subarray(offset + 1);
}

/** The meter's Modbus functions. It shares no codec with the master, so that a mistake in one shows against the other. */
export class MeterFunctions {
  private coils = 0;
  private readonly memory = Buffer.alloc(2 * WRITABLE_REGISTERS);

  constructor(private readonly seconds: () => number) {}

  /** From a request's PDU to the reply's. */
  serve(pdu: Buffer): Buffer {
    try {
      return Buffer.concat([pdu.subarray(0, 1), this.run(pdu[0], pdu.subarray(1))]);
    } catch (error) {
      if (error instanceof Refusal) return Buffer.of(pdu[0] | 0x80, error.exception);
      throw error;
    }
  }

  private run(code: number, data: Buffer): Buffer {
    switch (code) {
      case 1:
      case 2:
        return this.readBits(data);
      case 3:
      case 4: {
        const [address, count] = fields(data, 2);
        return counted(this.readable(address, count, code === 3));
      }
      case 5:
        return this.writeCoil(data);
      case 6:
        this.writable(fields(data, 2)[0], 1).set(data.subarray(2));
        return data;
      case 15:
        return this.writeCoils(data);
      case 16:
        return this.writeRegisters(data);
      case 22:
        return this.maskRegister(data);
      case 23:
        return this.writeAndRead(data);
      case 43:
        return identify(data);
      default:
        throw new Refusal(ILLEGAL_FUNCTION);
    }
  }

  /** Each discrete input is wired to the coil of the same number. */
  private readBits(data: Buffer): Buffer {
    const [address, count] = fields(data, 2);
    demandCount(count, 2000);
    demand(address + count <= BITS, ILLEGAL_ADDRESS);
    const bits = (this.coils >> address) & ((1 << count) - 1);
    return counted(Buffer.of(bits & 0xff, bits >> 8).subarray(0, Math.ceil(count / 8)));
  }

  private writeCoil(data: Buffer): Buffer {
    const [address, value] = fields(data, 2);
    demand(value === 0 || value === 0xff00, ILLEGAL_VALUE);
    this.setCoils(address, 1, value >> 8);
    return data;
  }

  private writeCoils(data: Buffer): Buffer {
    const [address, count] = fields(data.subarray(0, 4), 2);
    demandCount(count, 1968);
    const [low, high = 0] = values(data, 4, Math.ceil(count / 8));
    this.setCoils(address, count, low | (high << 8));
    return data.subarray(0, 4);
  }

  private setCoils(address: number, count: number, bits: number): void {
    demand(address + count <= BITS, ILLEGAL_ADDRESS);
    const mask = ((1 << count) - 1) << address;
    this.coils = (this.coils & ~mask) | ((bits << address) & mask);
  }

  private writeRegisters(data: Buffer): Buffer {
    const [address, count] = fields(data.subarray(0, 4), 2);
    demandCount(count, 123);
    const written = values(data, 4, 2 * count);
    this.writable(address, count).set(written);
    return data.subarray(0, 4);
  }

  private maskRegister(data: Buffer): Buffer {
    const [address, and, or] = fields(data, 3);
    const register = this.writable(address, 1);
    register.writeUInt16BE((register.readUInt16BE() & and) | (or & ~and));
    return data;
  }

  private writeAndRead(data: Buffer): Buffer {
    const [readAddress, readCount, writeAddress, writeCount] = fields(data.subarray(0, 8), 4);
    demandCount(writeCount, 121);
    const written = values(data, 8, 2 * writeCount);
    // A view, taken first: a refused read writes nothing, and an accepted one shows the write.
    const read = this.readable(readAddress, readCount, true);
    this.writable(writeAddress, writeCount).set(written);
    return counted(read);
  }

  private readable(address: number, count: number, holding: boolean): Buffer {
    demandCount(count, 125);
    if (holding && address >= FIRST_WRITABLE) return this.writable(address, count);
    demand(address + count <= READING_REGISTERS, ILLEGAL_ADDRESS);
    return readings(this.seconds()).subarray(2 * address, 2 * (address + count));
  }

  private writable(address: number, count: number): Buffer {
    const first = address - FIRST_WRITABLE;
    demand(first >= 0 && first + count <= WRITABLE_REGISTERS, ILLEGAL_ADDRESS);
    return this.memory.subarray(2 * first, 2 * (first + count));
  }
}

function identify(data: Buffer): Buffer {
  const [type, access, wanted] = data;
  demand(type === DEVICE_IDENTIFICATION, ILLEGAL_FUNCTION);
  demand(data.length === 3 && access >= 1 && access <= 4, ILLEGAL_VALUE);
  const single = access === 4;
  const known = wanted < IDENTITY.length;
  demand(known || !single, ILLEGAL_ADDRESS);
  // A stream from an unknown object starts again at the first.
  const first = known ? wanted : 0;
  const objects = IDENTITY.slice(first, single ? first + 1 : undefined).map((text, i) =>
    Buffer.concat([Buffer.of(first + i), counted(Buffer.from(text, 'latin1'))]),
  );
  return Buffer.concat([Buffer.of(type, access, CONFORMITY, 0, 0, objects.length), ...objects]);
}

import type { NamedWork } from '../../settings/modbus/by-name';
import { decodeValues, replyData, unpackBits } from '../codec';
import type { ModbusResult, ModbusTarget, ModbusValue } from '../types';
import type { Exchange } from './exchange';

export async function readFields(
  exchange: Exchange,
  target: ModbusTarget,
  { fc, reads, fields }: NamedWork,
): Promise<ModbusResult> {
  // Filled in now, so that the names keep the order of the list.
  const values = new Map<string, ModbusValue>(fields.map(({ name }) => [name, 0]));
  const parts: Uint8Array[] = [];
  // One by one: a dead unit then costs one time-out, and other requests get their turn in between.
  for (const read of reads) {
    const { address, quantity } = read;
    const data = await exchange({ fc, address, quantity }, (reply, sent) => replyData(sent, reply));
    const bits = fc <= 2 ? unpackBits(data, quantity) : undefined;
    for (const field of read.fields) {
      const at = field.address - address;
      values.set(
        field.name,
        bits ? bits[at] : decodeValues(data.subarray(2 * at, 2 * (at + field.quantity)), field)[0],
      );
    }
    parts.push(data);
  }
  const spans = reads.map(({ address, quantity }) => ({ address, quantity }));
  return { payload: Object.fromEntries(values), modbus: { ...target, raw: Buffer.concat(parts), reads: spans } };
}

import { orThrow } from '../../common';
import { type RawSettings, Reader } from '../../settings';
import type { UartSettings } from '../../line/settings';
import { misnamedKeys } from '../../settings/misnamed';
import { readReplyEnds } from '../../line/settings/reply-ends';
import type { Outgoing, ReplyOptions } from '../client';
import { encodePayload } from './payload';

const DAY_MS = 86_400_000;

const RATE = { min: 1, max: 24e6, unit: 'baud' };

const SENDING = ['baudrate', 'break', 'trigger', 'delayBits'];
const ASKING = [...SENDING, 'timeout', 'waitfor', 'replyEnds', 'replyBaud'];
const ALIASES = { timeout: ['timeoutMs', 'responseMs'], break: ['breakMs'], replyBaud: ['replyBaudrate'] };

/** In other modes a flow's own `count` is none of ours, as with the serial node. */
const takesCount = (split: UartSettings['split']) => split === 'length' || split === 'none';

/** What a message seems to ask for and does not get. A flow may have such fields for itself, so they fail nothing. */
export function withoutEffect(message: RawSettings, { split }: UartSettings, asks: boolean): string[] {
  const known = asks ? ASKING : SENDING;
  const misnamed = misnamedKeys(message, known, asks ? ALIASES : { break: ALIASES.break });
  const texts = misnamed.map(
    ({ key, meant }) => `msg.${key} has no effect. If it is meant for the port, name it msg.${meant}.`,
  );
  if (asks && typeof message.count === 'number' && !takesCount(split)) {
    texts.push(
      `msg.count has no effect, since this port ends a message by ${split}. For replies of a given length, set ` +
        '"A message ends" (split) to a fixed number of bytes, or to anywhere.',
    );
  }
  if (asks && message.flush && message.flush !== true) texts.push('msg.flush has no effect unless it is true.');
  return texts;
}

/** What a message asks to be sent; undefined if nothing. Throws if any of its fields is wrong. */
export function readOutgoing(message: RawSettings, settings: UartSettings): Outgoing | undefined {
  const read = new Reader(message);
  const baud = read.has('baudrate') ? read.number('baudrate', RATE) : undefined;
  const breaks = read.has('break') && message.break !== false;
  const breakMs = breaks ? read.number('break', { min: 0, max: 60_000, unit: 'ms' }) : 0;
  const trigger = read.optionalInteger('trigger', { min: 0, max: 15 });
  const delayBits = read.optionalInteger('delayBits', { min: 0, max: 65535 });
  const address = settings.multidrop ? read.optionalInteger('address', { min: 0, max: 255 }) : undefined;
  // Other nodes put hosts and the like in `address`; only what could be a station is a mistake.
  if (!settings.multidrop && typeof message.address === 'number' && message.address === (message.address & 0xff)) {
    read.reject('address', 'CONFLICT', 'but multidrop is off on this port. Turn it on, or delete the address.');
  }
  if (trigger === undefined && delayBits !== undefined) {
    read.reject('delayBits', 'CONFLICT', 'but there is no trigger to count from. Add trigger, or leave it out.');
  }
  if (trigger !== undefined && (breakMs || address !== undefined)) {
    const other = breakMs ? 'break' : 'address';
    read.reject(
      'trigger',
      'CONFLICT',
      `but only data can wait for a trigger. Send the ${other} in a message of its own.`,
    );
  }
  orThrow(read.result(undefined));
  const bytes = message.payload === undefined ? Buffer.alloc(0) : encodePayload(message.payload, settings);
  if (message.payload === undefined && baud === undefined && !breakMs && address === undefined) return undefined;
  return { bytes, baud, address, breakMs, trigger: bytes.length ? trigger : undefined, delayBits };
}

export function readReplyOptions(message: RawSettings, { split }: UartSettings): ReplyOptions {
  const read = new Reader(message);
  if (split === 'break' && read.has('waitfor')) {
    read.reject('waitfor', 'CONFLICT', 'but on this port a break opens each frame. Leave it out.');
  }
  return orThrow(
    read.result({
      timeoutMs: read.number('timeout', { min: 0, max: DAY_MS, fallback: 0, unit: 'ms' }) || undefined,
      count: read.when(takesCount(split)).optionalInteger('count', { min: 1, max: 1 << 20, unit: 'bytes' }),
      waitfor: message.waitfor === undefined || message.waitfor === null ? undefined : read.bytes('waitfor', []),
      ...(read.has('replyEnds') && { replyEnds: readReplyEnds(read, message.replyEnds) }),
      ...(read.has('replyBaud') && { replyBaud: read.number('replyBaud', RATE) }),
      flush: message.flush === true,
    }),
  );
}

import type { LineFormat } from '../../line/config';

/** What a client can set. */
export interface RemoteLine extends Required<LineFormat> {
  break: boolean;
  /** Only kept for the client's sake: no pin follows it. */
  dtr: boolean;
}

export interface RemoteRequest {
  bytes?: Buffer;
  set?: Partial<RemoteLine>;
  /** Discards the client's bytes that have not left. */
  purge?: boolean;
}

/** To `bytes`, once they have left. To all else at once. */
export interface RemoteReply {
  line: RemoteLine;
  /** Why `set` has changed nothing. */
  refusal?: string;
}

export interface RemoteData {
  settings: { readOnly: boolean; holdMs: number };
  state: never;
  request: RemoteRequest;
  reply: RemoteReply;
  /** `refused`: the port's driver has not taken what the client was told is set. */
  event: { cts: boolean } | { break: true } | { refused: string };
  status: never;
}

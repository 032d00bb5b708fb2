import type { RawSettings } from '../../src/settings';
import type { Answer } from '../../src/host';

/** Turns a request message into its reply, as the serial request node does. */
export function intoReply<T extends Record<string, unknown>>(request: T, answer: Answer, port: string): T {
  const { payload, _msgid }: RawSettings = request;
  // These describe the reply from here on, and a time-out may have brought none.
  for (const key of ['payload', 'errors', 'partial', 'replyEnd']) delete request[key];
  return Object.assign(request, answer, { port, request_payload: payload, request_msgid: _msgid });
}

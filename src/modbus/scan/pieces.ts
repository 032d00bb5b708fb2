import type { RtuPiece } from '../framing';
import { RtuSplitter } from '../framing/rtu-splitter';

/** The frames and stray bytes in what a probe heard, after the `request` that it sent, if any. */
export function piecesIn(bytes: Buffer, request?: Buffer): RtuPiece[] {
  const splitter = new RtuSplitter();
  if (request) splitter.push(request);
  return [...splitter.push(bytes), ...splitter.silence()];
}

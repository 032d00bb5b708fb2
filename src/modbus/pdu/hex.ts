/** Bytes for a message, as `01 03 02`. `total` is how many there were, if `bytes` holds only the first. */
export function hex(bytes: Uint8Array, total = bytes.length): string {
  const shown = Array.from(bytes.subarray(0, 24), (byte) => byte.toString(16).toUpperCase().padStart(2, '0'));
  return shown.join(' ') + (total > shown.length ? ` … (${total} bytes)` : '');
}

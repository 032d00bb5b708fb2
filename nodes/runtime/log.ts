/** A fault that comes and goes must not fill an SD card. */
const REPEAT_MS = 10_000;
const REMEMBERED = 32;

/** Passes a text on unless the same one was within the last ten seconds. */
export function sparing(log: (text: string) => void): (text: string) => void {
  const loggedAt = new Map<string, number>();
  return (text) => {
    const now = performance.now();
    if (now - (loggedAt.get(text) ?? -Infinity) < REPEAT_MS) return;
    if (loggedAt.size >= REMEMBERED) loggedAt.clear();
    loggedAt.set(text, now);
    log(text);
  };
}

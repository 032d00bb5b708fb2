/** Runs a user's code. What it throws comes up by itself a moment later, and does not stop the caller's loop. */
export function guarded(run: () => unknown): void {
  try {
    run();
  } catch (error) {
    queueMicrotask(() => {
      throw error;
    });
  }
}

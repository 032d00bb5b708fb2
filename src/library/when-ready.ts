/** Gives a chip, port or pin once it works. One that does not is closed, so that it stops trying. */
export async function whenReady<T extends { ready(): Promise<void>; close(): Promise<void> }>(opening: T): Promise<T> {
  try {
    await opening.ready();
    return opening;
  } catch (error) {
    await opening.close();
    throw error;
  }
}

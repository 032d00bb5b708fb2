import type { Update } from '../protocol';
import { text } from './texts';

const ASK_MS = 250;
const RETRY_MS = 2000;

const viewer = Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(36)).join('_');

export const mayWrite = (): boolean => RED.user.hasPermission('max3109.write');

/** jQuery makes the call, since Node-RED adds the user's token to those. Rejects with a text for the user. */
export function call<T = object>(route: string, body: object = {}): Promise<T> {
  return new Promise((resolve, reject) => {
    void $.ajax({
      url: `max3109/${route}`,
      method: 'POST',
      contentType: 'application/json',
      data: JSON.stringify({ ...body, viewer }),
      dataType: 'json',
      timeout: 20_000,
      success: (answer: T) => resolve(answer),
      error({ status, responseJSON }) {
        const { message } = (responseJSON ?? {}) as { message?: string };
        reject(new Error(status === 401 ? text('noPermission') : (message ?? text('noAnswer'))));
      },
    });
  });
}

/** Asks for the traffic, one call at a time, for as long as it is wanted. */
export class Feed {
  private wanted = false;
  private running = false;

  constructor(
    private readonly asked: () => object,
    private readonly take: (update: Update) => void,
    private readonly failed: (message: string) => void,
  ) {}

  want(wanted: boolean): void {
    this.wanted = wanted;
    if (wanted && !this.running) void this.run();
  }

  private async run(): Promise<void> {
    this.running = true;
    try {
      while (this.wanted) {
        const update = await call<Update>('traffic', this.asked()).catch((error: Error) => this.failed(error.message));
        if (update) this.take(update);
        await new Promise((resolve) => setTimeout(resolve, update ? ASK_MS : RETRY_MS));
        // If this is lost, the runtime forgets the viewer a little later.
        if (!this.wanted) await call('leave').catch(() => undefined);
      }
    } finally {
      this.running = false;
    }
  }
}

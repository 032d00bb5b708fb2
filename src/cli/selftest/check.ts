import { Max3109Error } from '../../common';

export interface CheckResult {
  name: string;
  status: 'pass' | 'fail' | 'skip';
  /** What was seen; after a failure, with the remedy. */
  detail: string;
}

export const failure = (message: string) => new Max3109Error('SELFTEST', message);

/** `check` gives what it saw, or throws a Max3109Error. */
export async function attempt(name: string, check: () => Promise<string>): Promise<CheckResult> {
  try {
    return { name, status: 'pass', detail: await check() };
  } catch (error) {
    if (!(error instanceof Max3109Error)) throw error;
    return { name, status: 'fail', detail: error.message };
  }
}

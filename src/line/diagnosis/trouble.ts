/** Why a port that runs does not do its job. */
export interface Trouble {
  kind: 'errors' | 'lost' | 'unframed' | 'held';
  /** Short enough for a node's status. */
  text: string;
  /** With the remedy. */
  message: string;
}

/** Evidence counts for so long if the line then falls silent, so that a device that talks seldom keeps its verdict. */
export const LAPSE_MS = 60_000;

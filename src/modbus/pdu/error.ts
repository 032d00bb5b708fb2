/** A request that cannot be sent, or a reply that does not answer its request. */
export class CodecError extends Error {
  constructor(
    /** The request's property at fault, or `reply`. */
    readonly setting: string,
    message: string,
  ) {
    super(message);
    this.name = 'CodecError';
  }
}

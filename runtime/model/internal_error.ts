/** A fault in qsafe itself. */
export class InternalError extends Error {
  override readonly name: string = "InternalError";
}

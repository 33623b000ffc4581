/** Bad usage or input. The message names the cause, and the command exits with status 2. */
export class InputError extends Error {
  override readonly name: string = "InputError";
}

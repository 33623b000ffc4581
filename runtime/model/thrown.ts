import { inspect } from "node:util";

const LONGEST_TEXT = 2000;

/** The words for what the user's code has thrown, which may be any value. */
export function textOfThrown(thrown: unknown): string {
  const said = thrown instanceof Error ? thrown.message || thrown.name : thrown;
  return (typeof said === "string" ? said : inspect(said)).slice(0, LONGEST_TEXT);
}

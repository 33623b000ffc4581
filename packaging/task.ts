/**
 * `deno task qsafe`. A task starts in the project's folder, and its shell cannot change to every path,
 * so this goes back to where the user was.
 *
 * @module
 */
import { main } from "../cli/main.ts";

Deno.chdir(Deno.env.get("INIT_CWD") ?? ".");
Deno.exit(await main(Deno.args));

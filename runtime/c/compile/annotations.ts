/**
 * What a source says to tools: comments that speak to qsafe, and Solaris's `_NOTE`s.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { InputError } from "../../model/input_error.ts";
import type { Annotation } from "../wasm/image.ts";
import type { Target } from "./clang.ts";
import { survey } from "./front_end.ts";
import { CC1, runTool } from "./llvm.ts";
import type { Input } from "./sources.ts";
import { realPath } from "./tool_paths.ts";

const MENTION = "qsafe:";

/** The comments of a file that mention qsafe, as clang's lexer finds them. */
async function commentsIn(path: string, text: string): Promise<Annotation[]> {
  const args = [...CC1, "-dump-raw-tokens", "-x", "c", "text"];
  const { crash, diagnostics } = await runTool(args, { text: Buffer.from(text, "latin1") });
  const file = realPath(path);
  if (crash) throw new InputError(`${file}: ${diagnostics}`);
  const comments: Annotation[] = [];
  const alone: Omit<Annotation, "subject">[] = [];
  let codeLine = 0;
  for (const [, kind, token, at] of diagnostics.matchAll(/^(\w+) '([^]*?)\tLoc=<text:(\d+):/gm)) {
    const line = Number(at);
    if (kind === "comment" && token.includes(MENTION)) {
      const comment = { file, line, text: token.slice(0, token.lastIndexOf("'\t")) };
      if (line === codeLine) comments.push({ ...comment, subject: line });
      else alone.push(comment);
    } else if (kind !== "comment" && kind !== "unknown") {
      codeLine = line;
      comments.push(...alone.splice(0).map((each) => ({ ...each, subject: line })));
    }
  }
  return [...comments, ...alone];
}

/** The annotations of some files and their headers, each once. */
export async function annotationsOf(
  inputs: readonly Input[],
  target: Target,
): Promise<Annotation[]> {
  const found: Annotation[] = [];
  const texts = new Map<string, string>();
  for (const input of inputs) {
    // The build has already made this survey.
    found.push(...(await survey(input, "qsafe", target)).notes);
    const { files, userFiles } = input.source("qsafe");
    for (const path of userFiles) texts.set(path, files.get(path)!);
  }
  for (const [path, text] of texts) {
    if (text.includes(MENTION)) found.push(...await commentsIn(path, text));
  }
  return [...new Map(found.map((each) => [JSON.stringify(each), each])).values()];
}

import { InputError } from "../../runtime/model/input_error.ts";
import { normalizeText, readUserFile } from "../../runtime/model/user_file.ts";
import { decodeCore } from "../core/core_file.ts";
import { command, Exit } from "../options/command.ts";
import { converse } from "../strdb/converse.ts";
import { coreTarget } from "../strdb/target.ts";

const MAX_CORE_BYTES = 2 ** 30;

export default command({
  operands: "CORE|REPLAY",
  description:
    "Opens the debugger on a core file, or on a replay file, whose schedule it can step " +
    "through in both directions. On a terminal it takes single keys, and :? lists the commands. " +
    "From a pipe it takes one command a line, with control keys spelled ^P. To debug a running " +
    "simulation, use qsafe run --strdb.",
  options: {},
  async run(operands): Promise<Exit> {
    if (operands.length !== 1) throw new InputError("Give one core file or replay file");
    const [path] = operands;
    const bytes = readUserFile(path, path, MAX_CORE_BYTES);
    if (normalizeText(bytes.subarray(0, 64)).toString().trimStart().startsWith("{")) {
      const { withReplay } = await import("../strdb/replay.ts");
      await withReplay(path, converse);
    } else await converse(coreTarget(decodeCore(bytes, path)));
    return Exit.Pass;
  },
});

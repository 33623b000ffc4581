import { prepareJob } from "../../props/job.ts";
import { runOnce } from "../../props/single_run.ts";
import { InputError } from "../../runtime/input_error.ts";
import { command, type Exit } from "../command.ts";
import { readReplay } from "../replay_file.ts";
import { REPORT_OPTIONS, Reporter } from "../reporter.ts";

export default command({
  operands: "FILE",
  description: "Repeats a saved failure exactly.",
  options: REPORT_OPTIONS,
  async run(operands, values): Promise<Exit> {
    if (operands.length !== 1) throw new InputError("Give one replay file");
    const replay = readReplay(operands[0]);
    let digest = "";
    const verdict = await runOnce(await prepareJob(replay.job), { ...replay.plan, tracing: true }, {
      onOutcome: ({ trace }) => void (digest = trace!.digest),
    });
    const identical = digest === replay.digest;
    return new Reporter(values).finish(verdict, {
      json: { digest, identical },
      lines: [`The event log is ${identical ? "identical to" : "not"} the saved one.`],
    });
  },
});

/**
 * The speed and memory of whole commands, each beside its baseline. Name parts to run only those:
 *
 *     deno task bench [faults] [complete] [rate] [check] [machines] [release] [messages] [pipe] [scale]
 *
 * Any other operand is a list of command lines, as case_list.ts describes them:
 *
 *     deno task bench LIST... [--against COMMIT] [--no-mutants] [--seed N] [--schedules N] [--only TEXT]
 *
 * @module
 */
import { join } from "node:path";
import { flag, integer, readArguments, single, text } from "../../cli/options/option.ts";
import { execute, ROOT, Scratch } from "../../cli/testing.ts";
import { ARCH_NAMES } from "../../cpu/arch.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { readCases } from "../case_list.ts";
import { runTool } from "../tool.ts";
import { benchList } from "./list.ts";
import { best, exampleAt, type Measure, measure, row, timed } from "./measure.ts";
import { checkOut, release } from "./release.ts";
import { SEARCH_BENCHMARKS } from "./search.ts";

const MESSAGES = 500_000;
const PIPE_ROUNDS = 500_000;
const FREELY = ["--parallel", "--no-checks"];

function rateRow(name: string, rate: number, baseline?: number): void {
  row(name, `${Math.round(rate / 1000)}k a second`, baseline, rate);
}

async function check(): Promise<void> {
  console.log("check of gate.c, default budget, build cached: the whole command");
  const args = ["check", exampleAt("c/gate.c")];
  await measure([...args, "--schedules=1"]);
  const two = await best(async () => (await measure(args)).wall);
  row("2 CPUs, the baseline", `${two.toFixed(1)} s`);
  const four = await best(async () => (await measure([...args, "--cpus=4"])).wall);
  row("4 CPUs", `${four.toFixed(1)} s`, two, four);
}

async function machines(): Promise<void> {
  console.log("check of gate.c, 3,000 schedules, build cached: the whole command");
  let baseline: number | undefined;
  for (const arch of ARCH_NAMES) {
    const args = ["check", exampleAt("c/gate.c"), "--arch", arch];
    await measure([...args, "--schedules=1"]);
    const { wall } = await measure([...args, "--schedules=3000"]);
    row(arch, `${wall.toFixed(1)} s`, baseline, wall);
    baseline ??= wall;
  }
}

async function throughTransforms(): Promise<void> {
  let sent = 0;
  let stream = new ReadableStream<Uint8Array>({
    pull: (controller) =>
      sent++ < MESSAGES ? controller.enqueue(new Uint8Array(64)) : controller.close(),
  });
  for (let stage = 0; stage < 3; stage++) {
    stream = stream.pipeThrough(
      new TransformStream({ transform: (chunk, controller) => controller.enqueue(chunk) }),
    );
  }
  await stream.pipeTo(new WritableStream());
}

async function messages(): Promise<void> {
  console.log("64-byte messages down through three modules to lo and back, --parallel --no-checks");
  const baseline = MESSAGES / await best(() => timed(throughTransforms));
  rateRow("three TransformStreams", baseline);
  for (const [name, cpus] of [["nullmod", 1], ["nullmod", 2], ["qmod", 1], ["qmod", 2]] as const) {
    const env = { QSAFE_MESSAGES: String(MESSAGES), QSAFE_MODULES: [name, name, name].join() };
    const args = ["run", exampleAt("throughput.ts"), ...FREELY, `--cpus=${cpus}`];
    rateRow(
      `${name}, --cpus ${cpus}`,
      MESSAGES / await best(async () => (await measure(args, env)).seconds),
      baseline,
    );
  }
}

async function nativePipeRate(source: string): Promise<number | undefined> {
  using scratch = new Scratch();
  const program = join(scratch.path, "pipe_rate");
  const built = await execute("cc", ["-O2", `-DROUNDS=${PIPE_ROUNDS}`, "-o", program, source])
    .catch(() => undefined);
  return built?.code === 0
    ? PIPE_ROUNDS / await best(() => timed(() => execute(program, [])))
    : undefined;
}

async function pipe(): Promise<void> {
  console.log(
    "A C program that writes 64 bytes to a pipe and reads them back, --parallel --no-checks",
  );
  const source = exampleAt("pipe_rate.c");
  const baseline = await nativePipeRate(source);
  if (baseline === undefined) row("the host's own pipe", "not measured: there is no cc");
  else rateRow("the host's own pipe", baseline);
  const args = ["run", source, `-DROUNDS=${PIPE_ROUNDS}`, ...FREELY];
  rateRow("qsafe", PIPE_ROUNDS / await best(async () => (await measure(args)).seconds), baseline);
}

async function tenfold(
  noun: string,
  count: number,
  run: (count: number) => Promise<Measure>,
): Promise<void> {
  const [small, large] = [await run(count), await run(10 * count)];
  const figure = ({ seconds, megabytes }: Measure): string =>
    `${Math.round(megabytes)} MB, ${seconds.toFixed(1)} s`;
  row(`${count} ${noun}`, figure(small));
  row(`${10 * count} ${noun}`, figure(large), small.seconds, large.seconds);
}

async function scale(): Promise<void> {
  console.log("Ten times the work on 2 CPUs, every check on");
  await tenfold(
    "schedules",
    2000,
    (count) => measure(["check", exampleAt("c/gate.c"), `--schedules=${count}`]),
  );
  await tenfold(
    "messages",
    100_000,
    (count) =>
      measure(["run", exampleAt("throughput.ts"), "--parallel"], { QSAFE_MESSAGES: String(count) }),
  );
}

async function main(args: string[]): Promise<number> {
  const { operands, values } = readArguments(args, {
    strategies: flag("The part faults compares all the strategies"),
    against: single("COMMIT", "The release to run beside this tree", text),
    "no-mutants": flag("Runs no line of a list with --mutants"),
    seed: single("N", "The seed of each line (default 1)", integer(0, 2 ** 32 - 1)),
    schedules: single("N", "The budget of each line", integer(1, 1e9)),
    only: single("TEXT", "Only the lines that match this regular expression", text),
  });
  const { against, seed = 1, schedules, only = "" } = values;
  const parts: Record<string, () => Promise<void>> = {
    ...SEARCH_BENCHMARKS,
    check,
    machines,
    release: () => release(against),
    messages,
    pipe,
    scale,
  };
  const lists = operands.filter((name) => !Object.hasOwn(parts, name));
  const cases = lists.flatMap(readCases).filter(({ line }) => RegExp(only).test(line));
  if (lists.length > 0 && cases.length === 0) throw new InputError("There is no line to run");
  for (const [name, run] of Object.entries(parts)) {
    if (operands.length === 0 || operands.includes(name)) await run();
  }
  if (lists.length === 0) return 0;
  using scratch = new Scratch();
  const trees = new Map([["this tree", ROOT]]);
  if (against !== undefined) trees.set(against, await checkOut(against, scratch));
  return await benchList(cases, trees, { seed, schedules }, !values["no-mutants"]) ? 0 : 1;
}

if (import.meta.main) await runTool(main);

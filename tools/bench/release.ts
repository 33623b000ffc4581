/**
 * This tree beside the last release, which is taken from git and run on the same input.
 *
 * @module
 */
import { join } from "node:path";
import { execute, ROOT, Scratch } from "../../cli/testing.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { exampleAt, type Measure, measure, row } from "./measure.ts";

const RELEASE = "f29345a";
const FILES = 5;
const ROUTINES_IN_A_FILE = 200;

/** Fifteen lines of the kind that protocol code is made of. */
function routine(name: string, callee: string): string {
  return `int ${name}(queue_t *q, mblk_t *mp, struct link *link)
{
	unsigned char *p;

	for (p = mp->b_rptr; p < mp->b_wptr; p++)
		link->sum = link->sum << 1 ^ link->table[*p & 15];
	switch (link->state) {
	case 1: link->state = *mp->b_rptr; break;
	case 2: if (canput(q->q_next)) putnext(q, mp); else putq(q, mp); return 1;
	}
	if (mp->b_cont != NULL && link->count++ < 8)
		return ${callee}(q, mp->b_cont, link);
	return 0;
}

`;
}

function largeSource(scratch: Scratch): string[] {
  const head = "#include <sys/types.h>\n#include <sys/stream.h>\n" +
    "struct link { int state, count, sum, table[16]; };\n";
  return Array.from({ length: FILES }, (_, file) => {
    const routines = Array.from(
      { length: ROUTINES_IN_A_FILE },
      (_, index) => routine(`step${file}_${index}`, `step${file}_${Math.max(0, index - 1)}`),
    );
    return scratch.write(`part${file}.c`, head + routines.join(""));
  });
}

async function compare(
  title: string,
  released: string,
  run: (root: string) => Promise<Measure>,
): Promise<void> {
  console.log(title);
  const [before, now] = [await run(released), await run(ROOT)];
  const figure = ({ wall, megabytes }: Measure): string =>
    `${wall.toFixed(1)} s, ${Math.round(megabytes)} MB`;
  row("the release", figure(before));
  row("this tree", figure(now), before.wall, now.wall);
}

/** Puts a commit of this project in a scratch folder, and returns the root of that tree. */
export async function checkOut(commit: string, scratch: Scratch): Promise<string> {
  const root = join(scratch.path, "released");
  const git = async (...args: string[]): Promise<string> => {
    const { code, stdout, stderr } = await execute("git", args, { cwd: ROOT });
    if (code !== 0) throw new InputError(`Cannot get ${commit}: ${stderr.trim()}`);
    return stdout.trim();
  };
  const hash = await git("rev-parse", "--verify", "--end-of-options", commit);
  await git("clone", "-n", ROOT, root);
  await git("-C", root, "checkout", hash);
  return root;
}

/** Times searching and building, each as a whole command. */
export async function release(commit: string = RELEASE): Promise<void> {
  using scratch = new Scratch();
  const released = await checkOut(commit, scratch);
  const gate = exampleAt("c/gate.c");
  await compare("check gate.c --schedules 10000, build cached", released, async (root) => {
    await measure(["check", gate, "--schedules=1"], {}, root);
    return await measure(["check", gate, "--schedules=10000"], {}, root);
  });
  await compare("200,000 schedules of the counter workload on 2 CPUs", released, (root) => {
    const counter = join(root, "modules", "examples", "search", "counter_2x10.ts");
    return measure(["fuzz", counter, "--schedules=200000"], {}, root);
  });
  const files = [gate, ...largeSource(scratch)];
  await compare("A cold build of 15,000 lines, and one schedule", released, async (root) => {
    using cache = new Scratch();
    return await measure(["check", ...files, "--schedules=1"], { QSAFE_CACHE: cache.path }, root);
  });
}

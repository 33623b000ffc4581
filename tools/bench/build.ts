import { fileURLToPath } from "node:url";
import { execute, QSAFE_ARGS, Scratch } from "../../cli/testing.ts";

const example = (name: string): string =>
  fileURLToPath(new URL(`../../modules/examples/${name}`, import.meta.url));
const C_FILES = [example("c/delay.c"), example("c/echo.c")];

/** A whole `qsafe run`, which bounds the time to the first schedule from above. */
async function run(files: string[], cache: string): Promise<void> {
  const { code, stderr } = await execute(Deno.execPath(), [...QSAFE_ARGS, "run", ...files], {
    env: { QSAFE_CACHE: cache },
  });
  if (code !== 0) throw new Error(stderr);
}

const warm = new Scratch({
  "empty.ts": `import { scenario } from "${new URL("../../mod.ts", import.meta.url)}";
    export default scenario({ processes: [() => {}] });`,
});
addEventListener("unload", () => warm[Symbol.dispose]());
await run(C_FILES, warm.path);

const OPTIONS = { group: "start", n: 5, warmup: 1 };

Deno.bench(
  "run an empty TypeScript scenario",
  { ...OPTIONS, baseline: true },
  async () => await run([`${warm.path}/empty.ts`], warm.path),
);

Deno.bench("run delay.c echo.c, cached", OPTIONS, async () => await run(C_FILES, warm.path));

Deno.bench("run delay.c echo.c, not cached", OPTIONS, async () => {
  using cold = new Scratch();
  await run(C_FILES, cold.path);
});

import type { ProcessSpec } from "../ts/scenario.ts";
import { installImage } from "./kernel/boot.ts";
import { KernelCode } from "./kernel/code.ts";
import { CProgram, processOf } from "./program/program.ts";
import { checkStubs } from "./wasm/externals.ts";
import { compiledData } from "./wasm/globals.ts";
import type { CBuild } from "./wasm/image.ts";

/** A build, loaded on one CPU's thread. */
export interface Compiled {
  /** One process for each file with a `main`. */
  readonly processes: readonly ProcessSpec[];
  /** Runs the entry points. The boot process calls it. */
  install(): Promise<void>;
  /** Starts a run. */
  reset(): void;
}

/**
 * Loads a build on this thread, which must already be a CPU.
 *
 * @param drivers Which of the streamtabs that have no entry point are drivers.
 */
export function loadCompiled(build: CBuild, drivers: readonly string[]): Compiled {
  checkStubs([...build.programs, ...build.kernel ? [build.kernel] : []]);
  compiledData.annotations = build.annotations ?? [];
  const code = build.kernel && new KernelCode(build.kernel);
  return {
    processes: build.programs.map(processOf),
    async install(): Promise<void> {
      // Loading a program lists the names that it lacks, whichever CPU is to run it.
      for (const image of build.programs) new CProgram(image);
      if (code === undefined) return;
      code.stubs.install();
      await installImage(code, drivers);
    },
    reset: () => code?.reset(),
  };
}

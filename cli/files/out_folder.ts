import { join } from "node:path";

/** A name for a failure's files. Dispose of it once they are written. */
export interface Claim extends Disposable {
  /** The path without its ending, such as `qsafe-out/qsafety-1`. */
  stem: string;
  /** False if the folder cannot be written. */
  isHeld: boolean;
}

function highestNumber(folder: string, rule: string): number {
  const numbers = [...Deno.readDirSync(folder)]
    .map(({ name }) =>
      name.startsWith(`${rule}-`) ? parseInt(name.slice(rule.length + 1)) || 0 : 0
    );
  return numbers.reduce((a, b) => Math.max(a, b), 0);
}

/**
 * Takes the next number for a rule in the output folder. Nothing saved earlier is overwritten, nor
 * what another shard is saving there now.
 */
export function claimStem(folder: string, rule: string): Claim {
  for (;;) {
    let stem = join(folder, `${rule}-1`);
    try {
      Deno.mkdirSync(folder, { recursive: true });
      stem = join(folder, `${rule}-${highestNumber(folder, rule) + 1}`);
    } catch {
      // Writing the files will fail too, and say why.
      return { stem, isHeld: false, [Symbol.dispose](): void {} };
    }
    const marker = `${stem}.saving`;
    try {
      Deno.writeFileSync(marker, new Uint8Array(), { createNew: true });
      return { stem, isHeld: true, [Symbol.dispose]: (): void => Deno.removeSync(marker) };
    } catch (error) {
      if (!(error instanceof Deno.errors.AlreadyExists)) {
        return { stem, isHeld: false, [Symbol.dispose](): void {} };
      }
    }
  }
}

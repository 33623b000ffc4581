import type { Arch } from "../../../cpu/arch.ts";
import { InputError } from "../../model/input_error.ts";
import type { CPlatform } from "../wasm/image.ts";
import type { Target } from "./clang.ts";
import { namedTypes } from "./declared_types.ts";
import { combineFlags } from "./flags.ts";
import { compileToIr, type Preferences, survey } from "./front_end.ts";
import { builtInHeaders } from "./headers.ts";
import { readKernelAbi } from "./kernel_abi.ts";
import { announce } from "./llvm.ts";
import type { HeaderChoice, Input, Source } from "./sources.ts";
import { Unit } from "./unit.ts";
import { VendorHeaders } from "./vendor_headers.ts";

/** Files that are compiled. */
export interface Translated {
  readonly units: Unit[];
  readonly notes: string[];
}

/** Compiles files for one platform. All kernel files get the same choice of headers. */
export class Translator {
  readonly #inputs: readonly Input[];
  readonly #platform: CPlatform;
  readonly #arch: Arch;
  readonly #preferences: Preferences;
  readonly #vendors = new Map<string, VendorHeaders>();

  constructor(inputs: readonly Input[], { platform, arch }: Target, preferences: Preferences) {
    this.#inputs = inputs;
    [this.#platform, this.#arch] = [platform, arch];
    this.#preferences = preferences;
  }

  /** Tries each choice of headers in turn. If all fail, the errors are those of the first. */
  async translate(): Promise<Translated> {
    const [first, ...others] = this.#choices();
    const errors = new Map<Input, string>();
    const translated = await this.#translateAll(first, errors);
    if (errors.size === 0) return translated;
    const [[culprit, message]] = errors;
    for (const choice of othersMayHelp(culprit.source(first), message) ? others : []) {
      try {
        await this.#translateOne(culprit, choice);
        const translated = await this.#translateAll(choice);
        if (choice === "qsafe") {
          translated.notes.push(
            `note: qsafe's own system headers are used, since those of -I fail:\n  ${
              firstError(message)
            }`,
          );
        }
        return translated;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }
    throw new InputError(joined(errors.values()));
  }

  /** A tree with its own <sys/stream.h> is likely to be whole. Any other needs qsafe's as well. */
  #choices(): HeaderChoice[] {
    const contested = this.#inputs.flatMap((input) => [...input.source("both").contested]);
    if (contested.length === 0) return ["qsafe"];
    const isWhole = contested.some((name) => name.endsWith("/stream.h"));
    return isWhole ? ["vendor", "both", "qsafe"] : ["both", "qsafe"];
  }

  /** With `errors`, it goes on after a file that does not compile, and notes the message there. */
  async #translateAll(choice: HeaderChoice, errors?: Map<Input, string>): Promise<Translated> {
    const all: Translated = { units: [], notes: [] };
    for (const input of this.#inputs) {
      try {
        const { units, notes } = await this.#translateOne(input, choice);
        all.units.push(...units);
        all.notes.push(...notes);
      } catch (error) {
        if (!errors || !(error instanceof InputError)) throw error;
        errors.set(input, error.message);
      }
    }
    if (choice !== "qsafe") all.notes.push(...disagreements(all.units));
    return all;
  }

  async #translateOne(input: Input, choice: HeaderChoice): Promise<Translated> {
    const place = `${this.#inputs.indexOf(input) + 1} of ${this.#inputs.length}`;
    const isRetry = choice !== this.#choices()[0];
    announce(`compiling ${input.name} (${place})${isRetry ? " with other system headers" : ""}`);
    const asKernel = (): Promise<Translated> => this.#translateAs(input, choice, false);
    // A program runs on qsafe's C library, which a vendor's <stdio.h> does not describe.
    const asProgram = (): Promise<Translated> =>
      this.#translateAs(input, "qsafe", true).catch((error) =>
        choice === "qsafe"
          ? Promise.reject(error)
          : otherwise(error, this.#translateAs(input, "both", true))
      );
    // A `main` that _KERNEL leaves out is a self-test.
    const { code } = await survey(input, "qsafe", {
      platform: this.#platform,
      arch: this.#arch,
      isProgram: false,
    });
    if (!/\bmain\b/.test(code)) return await asKernel();
    // The name may yet be only declared, or be that of a variable.
    const isProgram = ({ units }: Translated): boolean => units[0].hasMain;
    try {
      const program = await asProgram();
      if (isProgram(program)) return program;
    } catch (error) {
      const kernel = await otherwise(error, asKernel());
      if (isProgram(kernel)) throw error;
      return kernel;
    }
    return await asKernel();
  }

  async #translateAs(input: Input, choice: HeaderChoice, isProgram: boolean): Promise<Translated> {
    const target: Target = { platform: this.#platform, arch: this.#arch, isProgram };
    if (input.source(choice).hasComputedInclude) await survey(input, choice, target);
    const source = input.source(choice);
    const key = JSON.stringify([choice, isProgram, source.flags]);
    if (choice !== "qsafe" && !this.#vendors.has(key)) {
      this.#vendors.set(key, new VendorHeaders(await readKernelAbi(this.#platform, this.#arch)));
    }
    const options = {
      ...this.#preferences,
      ...target,
      vendor: this.#vendors.get(key),
    };
    const { ir, probed, notes } = await compileToIr(source, options).catch((error) => {
      // Only Sun's cc defines __STDC__ unasked, and prototypes that were never compiled may be wrong.
      const isTested = source.userFiles.some((path) =>
        source.files.get(path)!.includes("__STDC__")
      );
      if (this.#platform === "solaris" || !isTested) throw error;
      const flags = combineFlags({ undefines: ["__STDC__"] }, source.flags);
      return otherwise(error, compileToIr({ ...source, flags }, options));
    });
    return { units: [new Unit(source, ir, probed)], notes: [...notes] };
  }
}

/** A note for each structure of which one definition gives two files different sizes. */
function disagreements(units: readonly Unit[]): string[] {
  const first = new Map<string, { size: number; file: string }>();
  const notes = new Map<string, string>();
  for (const { debug, source } of units.filter((unit) => !unit.hasMain)) {
    for (const { name, type } of namedTypes(debug)) {
      const size = debug.sizeBytes(type);
      if (size === 0) continue;
      const place = JSON.stringify([debug.location(type), name]);
      const other = first.get(place) ?? { size, file: source.name };
      first.set(place, other);
      if (other.size === size || !debug.is(type, "structure_type")) continue;
      notes.set(
        name,
        `note: ${name} has ${other.size} bytes in ${other.file}, but ${size} in ${source.name}`,
      );
    }
  }
  return [...notes.values()];
}

/** The result of a second attempt. If that fails too, the first's error is the one to show. */
function otherwise<T>(error: unknown, attempt: Promise<T>): Promise<T> {
  return attempt.catch((second) => Promise.reject(second instanceof InputError ? error : second));
}

/** The errors of several files. A missing header, or a line of help, is given once. */
function joined(messages: Iterable<string>): string {
  const lines = [...new Set(messages)].flatMap((message) => message.split("\n"));
  return lines
    .filter((line, index) =>
      !/^help: |(file not found|taken as empty)$/.test(line) || lines.lastIndexOf(line) === index
    )
    .join("\n");
}

function firstError(message: string): string {
  return /^.*\berror: .*/m.exec(message)?.[0] ?? message;
}

/** Other system headers cannot cure an error in the file itself, about a name that qsafe lacks too. */
function othersMayHelp(source: Source, message: string): boolean {
  const error = firstError(message);
  const name = /'(?:struct |union |enum )?(\w+)'/.exec(error)?.[1];
  if (!error.startsWith(`${source.name}:`)) return true;
  return name !== undefined &&
    [...builtInHeaders().values()].some((text) => new RegExp(`\\b${name}\\b`).test(text));
}

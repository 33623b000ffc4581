/**
 * The machines that can be simulated, as one table.
 *
 * @module
 */

/** The name of a machine. */
export type ArchName =
  | "i386"
  | "amd64"
  | "sparc"
  | "sparcv9"
  | "power"
  | "power64"
  | "hppa"
  | "hppa64"
  | "ia64"
  | "alpha";

/** What C can tell of one machine. */
export interface Arch {
  readonly name: ArchName;
  /** Machines of one family differ only in their word size. */
  readonly family: "x86" | "sparc" | "power" | "hppa" | "ia64" | "alpha";
  /** The system that ships on it. */
  readonly system: "aix" | "hpux" | "solaris" | "tru64";
  /** The size of a `long` and of a pointer. */
  readonly wordBytes: 4 | 8;
  readonly isBigEndian: boolean;
  readonly isCharSigned: boolean;
  /** The alignment of a 64-bit integer, which is the most that any load or store needs. */
  readonly alignment: 4 | 8;
  /** A target of clang's with the same data model. It has none for PA-RISC, Itanium or Alpha. */
  readonly triple: string;
  /** What its compilers predefine. */
  readonly macros: string;
}

const LITTLE = { isBigEndian: false, isCharSigned: true, alignment: 8 } as const;
const BIG = { ...LITTLE, isBigEndian: true } as const;
const X86 = { ...LITTLE, family: "x86", system: "solaris" } as const;
const SPARC = { ...BIG, family: "sparc", system: "solaris" } as const;
const POWER = { ...BIG, family: "power", system: "aix", isCharSigned: false } as const;
const HPPA = { ...BIG, family: "hppa", system: "hpux" } as const;

const ROWS: Record<ArchName, Omit<Arch, "name">> = {
  i386: { ...X86, wordBytes: 4, alignment: 4, triple: "i386", macros: "__i386 __i386__" },
  amd64: {
    ...X86,
    wordBytes: 8,
    triple: "x86_64",
    macros: "__amd64 __amd64__ __x86_64 __x86_64__",
  },
  sparc: { ...SPARC, wordBytes: 4, triple: "sparc", macros: "__sparc __sparc__ __sparcv8" },
  sparcv9: {
    ...SPARC,
    wordBytes: 8,
    triple: "sparcv9",
    macros: "__sparc __sparc__ __sparcv9 __arch64__",
  },
  power: { ...POWER, wordBytes: 4, triple: "powerpc-ibm-aix", macros: "_POWER _IBMR2 _ARCH_PPC" },
  power64: {
    ...POWER,
    wordBytes: 8,
    triple: "powerpc64-ibm-aix",
    macros: "_POWER _IBMR2 _ARCH_PPC _ARCH_PPC64 __64BIT__",
  },
  hppa: { ...HPPA, wordBytes: 4, triple: "sparc", macros: "__hppa __hppa__ __hp9000s800" },
  hppa64: {
    ...HPPA,
    wordBytes: 8,
    triple: "sparcv9",
    macros: "__hppa __hppa__ __hp9000s800 _PA_RISC2_0",
  },
  ia64: { ...HPPA, family: "ia64", wordBytes: 8, triple: "sparcv9", macros: "__ia64 __ia64__" },
  alpha: {
    ...LITTLE,
    family: "alpha",
    system: "tru64",
    wordBytes: 8,
    triple: "x86_64",
    macros: "__alpha __alpha__",
  },
};

/** Every machine. A system's usual one is its first. */
export const ARCHES = Object.fromEntries(
  Object.entries(ROWS).map(([name, row]) => [name, { name, ...row }]),
) as Readonly<Record<ArchName, Arch>>;

/** The names of all the machines. */
export const ARCH_NAMES = Object.keys(ARCHES) as readonly ArchName[];

/** The name to give a Worker, from which it learns its machine before it loads anything. */
export function workerName(title: string, machine: ArchName): string {
  return `${title}@${machine}`;
}

/**
 * The machine that this thread is a CPU of. Layouts are compiled as files load, so it never changes.
 * The main thread has `i386`, and reads any other machine's memory through its inventory.
 */
export const arch: Arch =
  ARCHES[(globalThis as { name?: string }).name?.split("@")[1] as ArchName] ?? ARCHES.i386;

/** Such as "sparcv9 (64 bits, big-endian)". */
export function archText(name: ArchName): string {
  const { wordBytes, isBigEndian } = ARCHES[name];
  return `${name} (${8 * wordBytes} bits, ${isBigEndian ? "big" : "little"}-endian)`;
}

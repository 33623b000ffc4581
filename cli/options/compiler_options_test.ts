import { deepStrictEqual, throws } from "node:assert/strict";
import { join } from "node:path";
import { ARCHES } from "../../cpu/arch.ts";
import { writeFiles } from "../../props/c_testing.ts";
import { chooseArch, typeFlags } from "../../runtime/c/compile/arch_choice.ts";
import { Scratch } from "../testing.ts";
import { splitWords } from "./cc_arguments.ts";
import { COMPILER_OPTIONS, flagsOf, readCompileCommands } from "./compiler_options.ts";
import { JOB_OPTIONS } from "./job_options.ts";
import { readArguments } from "./option.ts";

const read = (line) => readArguments(line.split(" "), JOB_OPTIONS);

Deno.test("readArguments() takes the flags that change the source's meaning, in cc's order", () => {
  const { values } = read("-isystem last -DA=1 -DB -UA -U B -DB=2 -Wp,-DC -I first -include x.h");
  deepStrictEqual(flagsOf(values), {
    defines: ["B=2", "C"],
    undefines: ["A", "B"],
    includes: ["first", "last"],
    forceIncludes: ["x.h"],
    dialect: [],
  });
});

Deno.test("readArguments() ignores the other flags of each vendor's compiler", () => {
  for (
    const flags of [
      "-O2 -g -Wall -std=gnu99 -c -fno-builtin -mno-red-zone -o m.o -MF m.d -nostdinc --param a=1",
      "-xO2 -xspace -W0,-Lt -Xa -KPIC -errtags=yes -v -dy",
      "-qlanglvl=extended -qcpluscmt -bI:kernex.exp -lsys -e m_config",
      "+O2 +DA1.1 -Ae +ES1.Xindirect_calls -Wp,-H300000 +XixdU -z",
      "-std0 -g3 -G 4 -Olimit 2000 -tune host -no_misalign -compress",
    ]
  ) deepStrictEqual(read(`${flags} m.c`), { values: {}, operands: ["m.c"] });
});

Deno.test("flags choose the machine and C's types, or are refused", () => {
  const flags = (line) => flagsOf(read(line).values);
  const machine = (line, platform, wish = { isNative: true }) =>
    chooseArch([flags(line)], platform, wish).name;
  const lines = [
    ["-O", "aix"],
    ["-q64", "aix"],
    ["+DD64", "hpux"],
    ["-D__ia64", "hpux"],
    ["-O", "tru64"],
    ["-xarch=v9", "solaris"],
    ["-D__sparc", "solaris"],
  ];
  deepStrictEqual(lines.map((each) => machine(...each)), [
    "power",
    "power64",
    "hppa64",
    "ia64",
    "alpha",
    "sparcv9",
    "sparc",
  ]);
  deepStrictEqual([machine("-O", "aix", {}), machine("-m64 -m32", "solaris")], ["i386", "i386"]);
  throws(
    () => machine("-m64", "aix", { arch: "power" }),
    /No machine fits both a flag for 64 bits and --arch power/,
  );
  deepStrictEqual(typeFlags(flags("-qchars=signed -fshort-enums -Zp2"), ARCHES.power), [
    "-fshort-enums",
    "-fpack-struct=2",
  ]);
  throws(() => read("-qalign=twobyte"), /changes what the code means/);
});

Deno.test("readArguments() mistakes neither a slip nor an option's value for a compiler's flag", () => {
  throws(() => read("-faults all"), /Did you mean --faults/);
  throws(() => read("-j"), /Unknown option -j/);
  throws(() => read("-isystem"), /-isystem needs a value/);
  deepStrictEqual(read("--driver @x -- +y.c"), { values: { driver: ["@x"] }, operands: ["+y.c"] });
});

Deno.test("readArguments() reads @FILE, and refuses one that is missing or endless", () => {
  const folder = writeFiles({ flags: `-DV='"1 2"' \\\r\n --cpus 3 "a b.c"` });
  Deno.writeTextFileSync(join(folder, "loop"), `'@${join(folder, "loop")}'`);
  const at = (name) => readArguments([`@${join(folder, name)}`], JOB_OPTIONS);
  deepStrictEqual(at("flags"), { values: { define: ['V="1 2"'], cpus: 3 }, operands: ["a b.c"] });
  throws(() => at("loop"), /leads back to itself/);
  throws(() => at("none"), /Cannot read @.*none: no such file/);
  throws(() => splitWords('-DA="b', "@f"), /@f has an unclosed "/);
});

Deno.test("readCompileCommands() gives each file its flags, with paths from its own folder", () => {
  const folder = writeFiles({
    "src/pre.h": "",
    "db.json": JSON.stringify([
      { directory: "src", file: "a.c", command: 'cc -DV=\\"1\\" -I../h -include pre.h --odd a.c' },
      { directory: "src", file: "b.c", arguments: ["cc", "-UX", "-include", "sys/types.h"] },
    ]),
  });
  const [db, a, b] = ["db.json", "src/a.c", "src/b.c"].map((name) => join(folder, name));
  deepStrictEqual(readCompileCommands(db, [a, b, "scenario.ts"]), [
    {
      file: a,
      defines: ['V="1"'],
      undefines: [],
      includes: [join(folder, "h")],
      forceIncludes: [join(folder, "src/pre.h")],
      dialect: [],
    },
    {
      file: b,
      defines: [],
      undefines: ["X"],
      includes: [],
      forceIncludes: ["sys/types.h"],
      dialect: [],
    },
  ]);
  throws(() => readCompileCommands(db, ["c.c"]), /has no command for c.c/);
});

Deno.test("readArguments() takes the flags that are passed on to the preprocessor", () => {
  const read = (line) => readArguments(["m.c", ...line.split(" ")], COMPILER_OPTIONS);
  const lines = [
    "-Wp,-include,f.h -Wp,-D,X",
    "-Wp,-MD,m.d,-include -Wp,f.h,-DX",
    "-Xclang -include-pch -Xclang f.pch -Xclang -include -Xclang f.h -Xclang -DX",
    "-Xpreprocessor -D -Xpreprocessor X -include-pch f.pch --imacros f.h",
    "--include=f.h --define-macro X -Ae -q -N",
    "--include f.h --define-macro=X -DY --undefine-macro=Y",
  ];
  for (const line of lines) {
    const { operands, values } = read(line);
    deepStrictEqual([operands, values["force-include"], values.define, values.include], [
      ["m.c"],
      ["f.h"],
      ["X"],
      undefined,
    ], line);
  }
});

Deno.test("readArguments() takes --include as -I, unless it names a header", () => {
  using scratch = new Scratch({ "dir.h/config": "" });
  const [folder, file, absent] = ["dir.h", "dir.h/config", "none"].map((name) =>
    `${scratch.path}/${name}`
  );
  const args = [folder, file, absent].map((path) => `--include=${path}`);
  deepStrictEqual(readArguments(args, COMPILER_OPTIONS).values, {
    include: [folder, absent],
    "force-include": [file],
  });
});

Deno.test("readCompileCommands() says so if a file's entries disagree", () => {
  using scratch = new Scratch();
  const read = (...commands) => {
    const entries = commands.map((command) => ({ directory: ".", file: "m.c", command }));
    const path = scratch.write("db.json", JSON.stringify(entries));
    const notes = [];
    const [{ defines }] = readCompileCommands(
      path,
      [`${scratch.path}/m.c`],
      (text) => notes.push(text),
    );
    return [defines, notes.map((text) => /has 2 commands for .*m\.c/.test(text))];
  };
  deepStrictEqual(read("cc -DA m.c", "cc -DB m.c"), [["A"], [true]]);
  deepStrictEqual(read("cc -DA m.c", "cc -DA -fPIC m.c"), [["A"], []]);
});

Deno.test("splitWords() refuses more than a command line can hold", () => {
  throws(() => splitWords(`"${"a".repeat(1 << 20)}"`, "@f"), /@f has over 1 MiB of arguments/);
  throws(() => splitWords("a ".repeat(20_001), "@f"), /@f has over 20000 arguments/);
  deepStrictEqual(splitWords("a ".repeat(20_000), "@f").length, 20_000);
});

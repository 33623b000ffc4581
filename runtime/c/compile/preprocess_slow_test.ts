import assert from "node:assert/strict";
import { join } from "node:path";
import { buildText, writeFiles } from "../../../props/c_testing.ts";
import { buildC } from "../build.ts";

const sizeOf = ({ kernel }) => kernel.variables.find(({ name }) => name === "size").type.size;

Deno.test("the platform's macros are those of the install code that the preprocessor leaves", async () => {
  const files = {
    "m.c": `#if 0
      strconf_t unused;
      #endif
      char *word = "streams_info_t";
      #include <far.h>`,
    "far/far.h": `#ifndef __sun
      #error for Solaris only
      #endif
      #define CALL(x) mod_##x
      _init() { return CALL(install)(0); }`,
  };
  assert.equal((await buildText(files, { includes: ["far"] })).platform, "solaris");
});

Deno.test("a -D names the platform of kernel code that has no entry point", async () => {
  const platformOf = async (text, ...defines) =>
    (await buildText({ "m.c": text }, { defines })).platform;
  assert.equal(await platformOf("int x;", "__osf__"), "tru64");
  assert.equal(await platformOf("int x;", "NOT__osf__"), undefined);
  assert.equal(await platformOf("_init() {}", "__osf__"), "solaris");
  assert.equal(await platformOf("main() {}", "__osf__"), undefined);
});

Deno.test("a file is a program only if the compiler finds a main in it", async () => {
  const kernelOnly = "#ifndef _KERNEL\n#error for the kernel\n#endif\n";
  const programsIn = async (text) =>
    (await buildText({ "m.c": text, "start/s.h": "#define START ma ## in" }, {
      includes: ["start"],
    })).programs.length;
  assert.equal(await programsIn(`${kernelOnly}/* main() */ int x;`), 0);
  assert.equal(await programsIn(`${kernelOnly}extern int main(); int x;`), 0);
  assert.equal(await programsIn("int x;\n#ifndef _KERNEL\nmain() {}\n#endif"), 0);
  assert.equal(
    await programsIn("#include <stdio.h>\n#include <s.h>\nSTART() { fflush(stdout); }"),
    1,
  );
});

Deno.test("a program may need a vendor's headers, and its errors are its own", async () => {
  const build = (body) =>
    buildText({
      "p.c": `#include <sys/types.h>\n#include <unistd.h>\nmain() { ${body} }`,
      "tree/sys/types.h": "typedef int vendor_t;",
    }, { includes: ["tree"] });
  assert.equal((await build("vendor_t v = sleep(1); return v;")).programs.length, 1);
  await assert.rejects(build("return slip;"), { name: "InputError", message: /p\.c:3.*'slip'/ });
});

Deno.test("a header whose name a macro makes is read, and read anew when it changes", async () => {
  const folder = writeFiles({
    "é d/m.c": `#define S(x) #x
      #define H(x) S(x.h)
      #include H(BOARD)
      #ifndef SIZE
      #define SIZE 1
      #endif
      char size[SIZE];`,
    "é d/alpha.h": "#define A(x) <x/more.h>\n#include A(BOARD)",
    "inc/alpha/more.h": "#define SIZE 7",
  });
  const build = (board, stubMissing) =>
    buildC([join(folder, "é d/m.c")], {
      cache: join(folder, "cache"),
      defines: [`BOARD=${board}`],
      includes: [join(folder, "inc")],
      stubMissing,
    });
  const first = await build("alpha", true);
  assert.equal(sizeOf(first), 7);
  assert.equal((await build("alpha", true)).cached, true);
  Deno.writeTextFileSync(join(folder, "inc/alpha/more.h"), "#define SIZE 8");
  const second = await build("alpha", true);
  assert.equal(sizeOf(second), 8);
  assert.notEqual(second.digest, first.digest);

  await assert.rejects(build("beta"), /m\.c:3: error: 'beta\.h' file not found/);
  assert.equal(sizeOf(await build("beta", true)), 1);
  Deno.writeTextFileSync(join(folder, "é d/beta.h"), "#define SIZE 9");
  assert.equal(sizeOf(await build("beta", true)), 9);
});

Deno.test("kernel code may name what <stdio.h> defines, or define it", async () => {
  const header = "#include <stdio.h>\n";
  assert.equal(sizeOf(await buildText({ "m.c": `${header}FILE *size[-EOF];` })), 4);
  assert.equal(sizeOf(await buildText({ "m.c": `${header}typedef char FILE; FILE size;` })), 1);
});

Deno.test("macros that expand without measure are refused, with the file and the limit", async () => {
  const doubled = (text, times) =>
    `#define D(x) x x\n${"D(".repeat(times)}${text}${")".repeat(times)}`;
  const refusal = { name: "InputError", message: /m\.c: its macros expand too far.* 256 MiB/ };
  await assert.rejects(buildText({ "m.c": doubled(";", 30) }), refusal);
  await assert.rejects(buildText({ "m.c": doubled(`"${"x".repeat(50_000)}"`, 10) }), refusal);
  assert.equal(sizeOf(await buildText({ "m.c": `char size[0\n${doubled("+1", 8)}];` })), 256);
});

Deno.test("code that nests too deeply for clang is refused, with the file and the limit", async () => {
  const chain = (links) => `f(x) { ${"if (x--) return 1; else ".repeat(links)} return 0; }`;
  await assert.rejects(buildText({ "m.c": chain(5000) }), {
    name: "InputError",
    message: /m\.c: clang ran out of stack.*about 1,000 levels/,
  });
  assert.ok((await buildText({ "m.c": chain(1000) })).kernel);
});

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { basename, join, relative } from "node:path";
import { layouts } from "../../cpu/layout.ts";
import { buildText, writeFiles } from "../../props/c_testing.ts";
import { buildC } from "./build.ts";
import { builtInHeaders } from "./compile/headers.ts";
import type { CBuild } from "./wasm/image.ts";
import * as structs from "../model/structs.ts";

const named = ({ kernel }: CBuild) =>
  kernel!.sites.filter(({ name }) => name).map((s) => `${basename(s.file)}:${s.line} ${s.name}`);

Deno.test("buildC() names the variable or field of every access that may be shared", async () => {
  const build = await buildText({
    "m.c": `struct unit { int head, tail2; struct { char bytes[4]; } in; unsigned bit : 1; };
      typedef struct { struct unit *unit; } handle_t;
      int count; struct unit units[2];
      void f(struct unit *u, handle_t *h, char *p, int i) { static int calls; int local = i;
        count = local;
        units[1].tail2 = 0;
        units[0].head = 0;
        u->tail2 = u->bit;
        h->unit->in.bytes[i] = 0;
        *p = "constant"[i];
        units[i] = *u;
        calls++;
      }`,
  });
  assert.deepEqual(named(build), [
    "m.c:5 count",
    "m.c:6 units.tail2",
    "m.c:7 units.head",
    "m.c:8 unit.bit",
    "m.c:8 unit.tail2",
    "m.c:9 handle_t.unit",
    "m.c:9 unit.in.bytes",
    "m.c:10 *p",
    "m.c:11 *u",
    "m.c:11 units",
    "m.c:12 calls",
  ]);
});

Deno.test("buildC() counts lines alike in every encoding, and in any folder", async () => {
  const text = '/* café */\n\f#include "dé fs.h"\nint f() {\n\treturn shared;\n}\n';
  const header = "// é\nint shared;\nint g() { return shared; }\n";
  const encodings: Record<string, (text: string) => Uint8Array> = {
    crlf: (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}\x1a`),
    cr: (text) => Buffer.from(text.replaceAll("\n", "\r")),
    latin1: (text) =>
      Buffer.from(Buffer.from(text).toString("latin1").replace("\xc3\xa9", "\xe9"), "latin1"),
    le: (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
    be: (text) => Buffer.from(text, "utf16le").swap16(),
  };
  const files = Object.entries(encodings).flatMap(([name, encode]) => [
    [`${name} "é"/${name}.c`, encode(text)],
    [`${name} "é"/dé fs.h`, encode(header)],
  ]);
  assert.deepEqual(
    named(await buildText(Object.fromEntries(files))),
    Object.keys(encodings).flatMap((name) => ["dé fs.h:3 shared", `${name}.c:4 shared`]),
  );
});

Deno.test("buildC() falls back on its own kernel headers where those of -I do not compile", async () => {
  const build = await buildText({
    "src/m.c": `#include <sys/stream.h>
      #include "../h/stream.h"
      #include <sys/tihdr.h>
      #include "../up.h"
      #include CHOSEN
      int values[] = { M_DATA, VENDOR_TPI, UP, COMPUTED };`,
    "tree/sys/stream.h": "#error the vendor's",
    "h/stream.h": "#error the vendor's",
    "tree/sys/tihdr.h": "#define VENDOR_TPI 1",
    "tree/computed.h": "#define COMPUTED 1",
    "up.h": "#define UP 1",
  }, { includes: ["tree"], defines: ["CHOSEN=<computed.h>"] });
  assert.equal(build.kernel!.variables[0].type.size, 16);
});

Deno.test("buildC() lets the user's names win over those of its headers", async () => {
  const build = await buildText({
    "m.c": `#define putctl2(q) 0
      #include <sys/stream.h>
      #include <sys/systm.h>
      extern int timeout();
      extern char *kmem_alloc();
      typedef char boolean_t;
      struct lock { int mine; };
      enum { INTERRUPTIBLE, primed };
      static int pcmsg(int a, int b) { return a + b + primed; }
      static char delay[3];
      static int min(a) { return a; }
      int f(struct lock *l) { return l->mine + *kmem_alloc(1, 0) + delay[0] + min(sizeof(boolean_t)); }`,
  });
  assert.deepEqual(build.kernel!.externalRoutines.map(({ name }) => name), ["kmem_alloc"]);
});

Deno.test("buildC() passes on clang's errors, with the user's path", async () => {
  const file = join(writeFiles({ "a b.c": '#include "h.h"\n', "h.h": "int x = y;" }), "a b.c");
  await assert.rejects(buildC([file]), {
    name: "InputError",
    message: `In file included from ${file}:1:\n${join(file, "../h.h")}:1:9: error: ` +
      "use of undeclared identifier 'y'\n    1 | int x = y;\n      |         ^\n1 error generated.",
  });
  await assert.rejects(
    buildText({ "m.c": "int f() { return g(); }\nchar *g() { return 0; }" }),
    /m.c:2:7: error: conflicting types for 'g'[^]*m.c:1:18: note: previous implicit/,
  );
  await assert.rejects(buildC([`${file}.gone`]), /a b.c.gone: no such file/);
  await assert.rejects(buildC([file], { defines: ["1=2"] }), /-D 1=2/);
});

Deno.test("buildC() tells the platform from the entry point, and programs from kernel code", async () => {
  const portable = {
    "m.c": `#ifdef _AIX
      m_config(cmd, uio) { return str_install(3, 0); }
      #elif defined __hpux
      static helper(p) char *p; { return str_install(p); }
      m_install() { return helper((char *)0); }
      #else
      _init() { return 0; }
      #endif
      #ifndef _KERNEL
      #error not kernel code
      #elif 0
      main() {}
      #endif`,
  };
  const kinds = (
    { platform, kernel }: CBuild,
  ) => [platform, ...kernel!.entryPoints.slice(0, 1).map((e) => e.kind)];
  assert.deepEqual(kinds(await buildText(portable)), ["aix", "aix-module"]);
  assert.deepEqual(kinds(await buildText(portable, { platform: "hpux" })), ["hpux", "hpux"]);
  assert.deepEqual(kinds(await buildText(portable, { defines: ["__sun"] })), [
    "solaris",
    "solaris",
  ]);
  const mixed = { "a.c": "_init() {}", "b.c": "b_config(d, c, u) { str_install(1, 0); }" };
  await assert.rejects(buildText(mixed), /_init\(\) in .*a.c is for solaris, but b_config/);
});

Deno.test("buildC() caches by content, and shrugs off a cache that is damaged or unwritable", async () => {
  const folder = writeFiles({ "m.c": '#include "h.h"\n', "h.h": "int a;" });
  const cache = join(folder, "cache");
  const build = (options = {}) => buildC([join(folder, "m.c")], { cache, ...options });
  const first = await build();
  assert.equal(first.cached, false);
  assert.deepEqual(JSON.stringify(await build()), JSON.stringify({ ...first, cached: true }));
  for (const { name } of Deno.readDirSync(cache)) Deno.truncateSync(join(cache, name), 200);
  assert.equal((await build()).cached, false);
  assert.equal((await build()).cached, true);
  assert.equal((await build({ defines: ["a=b"] })).kernel!.variables[0].name, "b");
  Deno.writeTextFileSync(join(folder, "h.h"), "int c;");
  assert.equal((await build({ cache: join(folder, "m.c", "x") })).kernel!.variables[0].name, "c");
  assert.equal((await build()).kernel!.variables[0].name, "c");
});

Deno.test("buildC() compiles only the file that was edited, however the files are named", async () => {
  const folder = writeFiles({ "a.c": "char *a = __FILE__;", "b.c": "int b;" });
  async function compiled(from) {
    const notes = [];
    const options = { cache: join(folder, "cache"), onNote: (note) => notes.push(note) };
    await buildC([join(from, "a.c"), join(from, "b.c")], options);
    return notes.join().match(/\w\.c/g);
  }
  assert.deepEqual(await compiled(folder), ["a.c", "b.c"]);
  assert.equal(await compiled(relative(".", folder)), null);
  Deno.writeTextFileSync(join(folder, "b.c"), "int c;");
  assert.deepEqual(await compiled(folder), ["b.c"]);
});

Deno.test("buildC() takes -U, -include and each file's own flags, and can show warnings", async () => {
  const folder = writeFiles({
    "a.c": "#ifndef __unix\nchar a[SIZE + FIRST]; void f() { int idle; }\n#endif",
    "first.h": "#define FIRST 10",
  });
  const notes = [];
  const { kernel } = await buildC([join(folder, "a.c")], {
    cache: join(folder, "cache"),
    undefines: ["__unix"],
    forceIncludes: [join(folder, "first.h")],
    fileFlags: [{ file: join(folder, "a.c"), defines: ["SIZE=2"] }],
    wantsWarnings: true,
    onNote: (note) => notes.push(note),
  });
  assert.equal(kernel.variables[0].type.size, 12);
  assert.match(notes.at(-1), /a.c:2:\d+: warning: unused variable 'idle'/);
});

Deno.test("buildC() refuses more code than its limit", async () => {
  const half = "int a;\n".repeat(50_001);
  await assert.rejects(buildText({ "a.c": half, "b.c": half }), /100,002 lines .* at most 100,000/);
});

Deno.test("builtInHeaders() all compile, and lay structures out as the kernel does", async () => {
  const includes = [...builtInHeaders().keys()].filter((path) => !path.startsWith("h/"))
    .map((path) => `#include <${path.replace(/^\w+\//, "")}>\n`).join("");
  const shared = layouts.filter((layout) =>
    Object.values<unknown>(structs).includes(layout) && layout.name !== "dev"
  );
  const probes = shared.map(({ name }) => `struct ${name} probe_${name};\n`).join("");
  const { kernel } = await buildText({ "m.c": includes + probes, "p.c": `${includes}main() {}` });
  await buildText({ "m.c": includes }, { platform: "solaris" });
  assert.ok(shared.length >= 15);
  for (const layout of shared) {
    const struct = kernel!.types.find(({ name }) => name === layout.name)!;
    assert.equal(struct.size, layout.size, layout.name);
    // Only the kernel's own fields have names that are not C's.
    for (const { name, offset, type } of layout.fields.filter(({ name }) => name.includes("_"))) {
      const field = struct.fields.find((each) => each.name === name);
      assert.deepEqual([name, field?.offset, field?.type.size], [name, offset, type.size]);
    }
  }
});

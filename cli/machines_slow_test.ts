import assert from "node:assert/strict";
import { join } from "node:path";
import * as fc from "fast-check";
import { runTool } from "../runtime/c/compile/llvm.ts";
import { ROOT, Scratch } from "./testing.ts";

/** The vendors' own triples. HP's and DEC's machines take one with the same data model. */
const TRIPLES = {
  i386: "i386-pc-solaris",
  amd64: "x86_64-pc-solaris",
  sparc: "sparc-sun-solaris",
  sparcv9: "sparcv9-sun-solaris",
  power: "powerpc-ibm-aix",
  power64: "powerpc64-ibm-aix",
  hppa: "mips-unknown-linux",
  hppa64: "mips64-unknown-linux",
  ia64: "mips64-unknown-linux",
  alpha: "x86_64-unknown-linux",
};
const INTEGERS = [
  "char",
  "unsigned char",
  "short",
  "int",
  "unsigned",
  "long",
  "unsigned long",
  "long long",
];

const member = fc.oneof(
  fc.record({ type: fc.constantFrom(...INTEGERS, "char *", "double", "float") }),
  fc.record({ type: fc.constant("unsigned"), bits: fc.integer({ min: 1, max: 23 }) }),
);
const operand = fc.tuple(fc.constantFrom(...INTEGERS), fc.bigInt(-(2n ** 40n), 2n ** 40n));
const structs = fc.sample(fc.array(member, { minLength: 1, maxLength: 6 }), {
  seed: 1,
  numRuns: 25,
});
const sums = fc.sample(fc.tuple(operand, fc.constantFrom("^", "&", "|", "<", "/", ">="), operand), {
  seed: 1,
  numRuns: 40,
});

const valueOf = ({ type, bits }, at) =>
  type === "char *" ? `text + ${at}` : `(${type})${0x1234567 * (at + 1) % 2 ** (bits ?? 32)}`;
const DECLARATIONS = structs.map((members, n) =>
  `struct s${n} { ${
    members.map(({ type, bits }, at) => `${type} m${at}${bits ? `: ${bits}` : ""};`).join(" ")
  } };`
).join("\n");

/** Each quantity, as a constant for clang to fold, and as code that works it out. */
const QUANTITIES = [
  ...structs.flatMap((members, n) => [
    [`sizeof(struct s${n})`, `(char *)(two${n} + one) - (char *)two${n}`],
    ...members.flatMap(({ bits }, at) =>
      bits ? [] : [[
        `__builtin_offsetof(struct s${n}, m${at})`,
        `(char *)&two${n}[one].m${at} - (char *)&two${n}[one]`,
      ]]
    ),
    ["1", `isSame${n}()`],
  ]),
  ...sums.map(([[a, x], operator, [b, y]]) => [
    `(${a})${x}LL ${operator} (${b})${y | 1n}LL`,
    `({ volatile ${a} x = ${x}LL; volatile ${b} y = ${y | 1n}LL; x ${operator} y; })`,
  ]),
  [
    "__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? 1 : 4",
    "({ int word = 0x01020304; *(char *)&word; })",
  ],
  ["-3 + (1LL << 40) + 7 + 2", "total(0, -3, 1LL << 40, 7L, text + 2)"],
  [
    "0x1ff + 0x200",
    "({ short n = 0x1ff; __sync_fetch_and_add(&n, 1) + __sync_val_compare_and_swap(&n, 0x200, 0); })",
  ],
];

/** A structure has the same bytes whether it is initialized, assigned, or passed and returned by value. */
const PROGRAM = `#include <stdarg.h>
#include <stdio.h>
#include <string.h>
${DECLARATIONS}
char text[9];
int one = 1;
${
  structs.map((members, n) =>
    `struct s${n} two${n}[2] = { { ${members.map(valueOf)} } };
struct s${n} pass${n}(char c, struct s${n} s) { return s; }
int isSame${n}(void) {
  struct s${n} back = pass${n}(0, two${n}[0]);
  ${members.map((_, at) => `two${n}[1].m${at} = back.m${at};`).join(" ")}
  return !memcmp(two${n}, two${n} + 1, sizeof back) && ${
      members.map((each, at) => `back.m${at} == ${valueOf(each, at)}`).join(" && ")
    };
}`
  ).join("\n")
}
long long total(int first, ...) {
  va_list list;
  va_start(list, first);
  long long sum = va_arg(list, int);
  sum += va_arg(list, long long);
  sum += va_arg(list, long);
  return sum + (va_arg(list, char *) - text);
}
int main(void) {
  ${QUANTITIES.map(([, code]) => `printf("%lld\\n", (long long)(${code}));`).join("\n")}
}`;

for (const [arch, triple] of Object.entries(TRIPLES)) {
  Deno.test(`sizes, offsets and arithmetic on ${arch} are those of clang for ${triple}`, async () => {
    const constants = `${DECLARATIONS}\n${
      QUANTITIES.map(([constant], at) => `long long q${at} = ${constant};`).join("\n")
    }`;
    const sign = arch.startsWith("power") ? ["-fno-signed-char"] : [];
    const { output } = await runTool([
      "clang",
      "-cc1",
      "-triple",
      triple,
      ...sign,
      "-w",
      "-emit-llvm",
      "-o",
      "-",
      "q.c",
    ], { "q.c": constants });
    const expected = [...new TextDecoder().decode(output).matchAll(/^@q\d+ = .*i64 (-?\d+)/gm)].map(
      ([, digits]) => digits,
    );
    using scratch = new Scratch({ "main.c": PROGRAM });
    const { stdout, findings, ...report } = await scratch.report("run", "main.c", "--arch", arch);
    assert.deepEqual([report.arch, findings, expected.length], [arch, [], QUANTITIES.length]);
    assert.deepEqual(stdout.trim().split("\n"), expected);
  });
}

Deno.test("padding that only a 64-bit machine has is seen to leave in a message", async () => {
  using scratch = new Scratch();
  const cases = join(ROOT, "tools/testdata");
  const args = [
    "check",
    join(cases, "machines/narrow.c"),
    "-I",
    cases,
    "-DPADDING",
    "--schedules",
    "200",
    "--seed",
    "1",
  ];
  const rules = async (flag) =>
    (await scratch.report(...args, flag)).findings.map(({ rule }) => rule);
  assert.deepEqual([await rules("-m32"), await rules("-m64")], [[], ["uninitialised"]]);
});

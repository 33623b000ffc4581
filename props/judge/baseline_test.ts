import { deepEqual, notEqual } from "node:assert/strict";
import { join } from "node:path";
import { writeFiles } from "../c_testing.ts";
import { faultKey, raceKey } from "../rules/races/race_key.ts";
import { Baseline, identified, reportKey } from "./baseline.ts";
import { Statements } from "./statements.ts";

/** A version of a C file. A line that ends in `{` starts a function, and a comment names a line. */
function version(text, name = "m.c") {
  const file = join(writeFiles({ [name]: text }), name);
  let owner;
  const lines = text.split("\n");
  const sites = lines.map((line, at) => {
    owner = /^(\w+)\(\) \{/.exec(line)?.[1] ?? owner;
    return { file, line: at + 1, function: owner };
  });
  const source = new Statements({ files: [file], build: { kernel: { sites }, programs: [] } });
  const at = (mark) => sites[lines.findIndex((line) => line.includes(`/* ${mark} */`))];
  const found = (more) => identified({ severity: "error", sites: [], ...more }, source);
  return {
    fault: (mark, { cause, routine = "put", ...more } = {}) =>
      found({
        rule: "bad-pointer",
        message: `${routine}() follows NULL`,
        key: `bad-pointer|${name}|${routine}`,
        sites: mark ? [at(mark)] : [],
        blames: cause && [{ at: at(mark), cause: at(cause) }],
        ...more,
      }),
    race(variable, a, b, harm = "lost update", locked = []) {
      const parties = [a, b].map((routine) => ({ routine, callers: "" }));
      const key = raceKey("data-race", variable, parties, harm);
      const blames = [a, b].map((mark) => ({
        at: at(mark),
        particular: variable,
        harm,
        isLocked: locked.includes(mark),
      }));
      return found({ rule: "data-race", message: key, key, harm, blames });
    },
    known: (entries, ...findings) =>
      findings.map((finding) => {
        const { baseline, byOldKey } = new Baseline(source, entries).mark(finding);
        return byOldKey ? "vaguely" : baseline === true;
      }),
  };
}

const saved = (finding) => ({ ...finding, key: reportKey(finding) });
/** As the release before statements were kept would have saved it. */
const released = (finding) => ({ ...finding, key: faultKey(finding.key), culprits: undefined });

const TEXT = `put() {
  case NAME:
  bp = allocb(4); /* alloc */
  *bp->b_wptr++ = 0; /* a */
  reply(NAME);
  case STATS:
  bp = allocb(8); /* realloc */
  *bp->b_wptr++ = 0; /* b */
  count = 1; /* c */
  count++; /* d */
  other = count; /* e */
}`;
const v1 = version(TEXT);

Deno.test("two statements of one function are two faults, though they read the same", () => {
  const [a, b] = [v1.fault("a"), v1.fault("b")];
  notEqual(reportKey(a), reportKey(b));
  deepEqual([v1.known([saved(a)], a, b), v1.known([saved(b)], a, b)], [[true, false], [
    false,
    true,
  ]]);
});

Deno.test("moving a statement, laying it out anew or renaming its file or function makes nothing new", () => {
  const moved = TEXT.replace("  count = 1; /* c */\n", "").replace(
    "put() {",
    "\nput() {\ncount=1;/* c */",
  );
  for (const later of [version(moved, "other.c"), version(TEXT.replace("put()", "wput()"))]) {
    const entries = [v1.fault("a"), v1.fault("c")].map(saved);
    deepEqual(later.known(entries, ...["a", "b", "c", "d"].map((mark) => later.fault(mark))), [
      true,
      false,
      true,
      false,
    ]);
  }
});

Deno.test("a copy of a faulty statement is new, even ahead of the old one", () => {
  const later = version(
    TEXT.replace("put() {", "put() {\ncase NEW:\nbp = allocb(4);\n*bp->b_wptr++ = 0; /* new */"),
  );
  deepEqual(later.known([saved(v1.fault("a"))], later.fault("a"), later.fault("new")), [
    true,
    false,
  ]);
});

Deno.test("an old fault that another routine comes to is known, but not one with another cause", () => {
  const entries = [saved(v1.fault("b", { cause: "realloc" }))];
  const findings = [{ routine: "service" }, { cause: "realloc" }, { cause: "alloc" }, {
    rule: "leak",
  }];
  deepEqual(v1.known(entries, ...findings.map((more) => v1.fault("b", more))), [
    true,
    true,
    false,
    false,
  ]);
});

Deno.test("a particular tells faults apart, with a statement or without", () => {
  for (const mark of ["a", undefined]) {
    const [one, two] = ["0x1", "0x2"].map((particular) => v1.fault(mark, { particular }));
    deepEqual(v1.known([saved(one)], one, two), [true, false]);
  }
});

Deno.test("a statement that was edited in place is followed only from the base", () => {
  const later = version(TEXT.replace("count = 1;", "tally = 1;"));
  const [entry, findings] = [saved(v1.fault("c")), [later.fault("c"), later.fault("d")]];
  deepEqual(later.known([entry], ...findings), [false, false]);
  deepEqual(later.known([{ ...entry, isOfBase: true }], ...findings), [true, false]);
});

Deno.test("a race is known if both its accesses are, as doing at least its harm", () => {
  const races = [v1.race("x", "a", "b", "stale read"), v1.race("x", "c", "d")];
  const findings = [
    v1.race("x", "a", "d", "stale read"),
    v1.race("x", "c", "d", "stale read"),
    v1.race("x", "a", "b"),
    v1.race("x", "c", "e"),
    v1.race("y", "c", "d"),
  ];
  deepEqual(v1.known(races.map(saved), ...findings), [true, true, false, false, false]);
  deepEqual(v1.known(races.map(released), ...findings), [
    "vaguely",
    "vaguely",
    false,
    false,
    false,
  ]);
});

Deno.test("a known access that has lost its lock is new, and one that has gained a lock is not", () => {
  const race = (...locked) => v1.race("x", "c", "d", "lost update", locked);
  deepEqual(v1.known([saved(race("c"))], race("c"), race(), race("c", "d")), [true, false, true]);
});

Deno.test("a key with no statement excuses its routine's faults, and is called vague", () => {
  const findings = [v1.fault("a"), v1.fault("b"), v1.fault("a", { routine: "service" })];
  deepEqual(v1.known([released(findings[0])], ...findings), ["vaguely", "vaguely", false]);
});

Deno.test("a key of the first release stands for every race of its two routines, and no other", () => {
  const old = {
    rule: "data-race",
    severity: "error",
    message: "",
    key: "data-race|a|b",
    hasOldKey: true,
  };
  deepEqual(v1.known([old], v1.race("x", "b", "a"), v1.race("x", "a", "c")), ["vaguely", false]);
});

Deno.test("an old finding is known by its message, though its variable now has a better name", () => {
  const use = (message) => v1.fault("a", { message, key: message });
  const old = { ...released(use("f() reads *p after g() freed it")), hasOldKey: true };
  deepEqual(
    v1.known(
      [old],
      use("f() reads rec.n after g() freed it"),
      use("h() reads *p after g() freed it"),
    ),
    ["vaguely", false],
  );
});

Deno.test("a warning that has become an error is new", () => {
  const [warning, error] = ["warning", "error"].map((severity) => v1.fault("a", { severity }));
  deepEqual([v1.known([saved(warning)], warning, error), v1.known([saved(error)], warning)], [[
    true,
    false,
  ], [true]]);
});

Deno.test("a fault with no statement does not excuse one with another particular, nor the reverse", () => {
  const { fault, known } = version(TEXT);
  const [left, putBack] = [
    fault(undefined, { particular: "left" }),
    fault("alloc", { particular: "put back" }),
  ];
  deepEqual(known([saved(left)], left, putBack, fault("alloc", { particular: "left" })), [
    true,
    false,
    true,
  ]);
  deepEqual(known([saved(putBack)], left, fault(undefined, { particular: "put back" })), [
    false,
    true,
  ]);
});

import assert from "node:assert/strict";
import { join, resolve } from "node:path";
import { findUnshared } from "./unshared/findings.ts";
import { mayKeepState } from "./unshared/signs.ts";
import { unsharedState } from "./unshared_state.ts";

const IMPORTS = 'import { driver, i32, module, scenario, shared, timeout } from "qsafe";';

function inPut(top: string, body: string) {
  return `${top}\nexport default module({ name: "m", write: { put(q, mp) {\n${body}\n} } });`;
}

function inScenario(top: string, parts: string) {
  return `${top}\nexport default scenario({ ${parts} });`;
}

function find(code: string) {
  return findUnshared(new Map([[resolve("/m.ts"), `${IMPORTS}\n${code}`]]));
}

const FAULTY: Record<string, string> = {
  "a top-level let": inPut("let count = 0;", "count++;"),
  "a var changed in a helper": inPut("var n = 0; function bump() { n += 1; }", "bump();"),
  "an array": inPut("const held = [];", "held.push(mp);"),
  "a Map": inPut("const seen = new Map<number, number>();", "seen.set(q.addr, 1);"),
  "a nested field": inPut("const stats = { out: { n: 0 } };", "stats.out.n++;"),
  "a typed array": inPut("const bins = new Int32Array(8);", "bins[mp.b_band] += 1;"),
  "an alias": inPut("const units = [{ n: 0 }];", "const unit = units[0]; unit.n++;"),
  "a loop's alias": inPut("const units = [{ n: 0 }];", "for (const unit of units) unit.n = 0;"),
  "a parameter": inPut("const s = { n: 0 }; function bump(x) { x.n++; }", "bump(s);"),
  "a method": inPut("const c = new C(); class C { n = 0; bump() { this.n++; } }", "c.bump();"),
  "a pattern": inPut("let a = 0, b = 0;", "[a] = [1];"),
  "a factory's variable":
    `function make() { let n = 0;\n return driver({ name: "d", open() { n++; } }); }`,
  "a callback's variable": `let n = 0; function tick() { n--; }
    module({ name: "m", callbacks: { tick } });`,
  "two processes": inScenario(
    "let done = false;",
    "processes: { a() { done = true; }, b() { if (done); } }",
  ),
  "one body twice": inScenario("let n = 0; async function w() { n++; }", "processes: [w, w]"),
  "generated processes": inScenario(
    "let n = 0;",
    "processes: Array.from({ length: 3 }, () => async () => { n++; })",
  ),
  "a process and verify": inScenario(
    "const got = [];",
    "processes: { a() { got.push(1); } }, verify() { return got.length; }",
  ),
  "a process and a module": inScenario(
    'let on = false; const m = module({ name: "m", open() { return on ? 0 : 1; } });',
    "modules: [m], processes: { a() { on = true; } }",
  ),
};

const CORRECT: Record<string, string> = {
  "constants and tables": inPut(
    "const MAX = 3; const T = [1, 2]; const M = new Map([[1, 2]]);",
    "q.state.n += T[0] + M.get(1) + MAX; const copy = T.slice(); copy.push(1);",
  ),
  "a let that only loading changes": inPut("let size = 1; size *= 2;", "q.state.n = size;"),
  "a table built at load": inPut(
    "const T = []; function fill() { T.push(1); return 2; } const N = fill();",
    "q.state.n = T[0] + N;",
  ),
  "shared()": inPut('const g = shared("g", { n: i32 });', "g.n++; const h = g; h.n = 0;"),
  "a table of shared()": inPut(
    'const make = (name) => shared(name, { n: i32 }); const gs = ["a", "b"].map(make); const o = { g: gs[0] };',
    "gs[0].n++; o.g.n++;",
  ),
  "locals that shadow": inPut(
    "let n = 0;",
    "let n = 1; n++; const list = []; [1].forEach((x) => list.push(x));",
  ),
  "a top-level callback": inPut("function tick(q) { q.state.n++; }", "timeout(tick, q, 1);"),
  "a factory's own callback": `function make() { const tick = () => {};
    return driver({ name: "d", callbacks: { tick }, open(q) { timeout(tick, q, 1); } }); }`,
  "one process's own": inScenario("let n = 0;", "processes: { a() { n++; }, b() {} }"),
  "each process's own": inScenario(
    "function worker() { let n = 0; return async () => { n++; }; }",
    "processes: [worker(), worker()]",
  ),
  "a helper's locals": inScenario("async function w() { let n = 0; n++; }", "processes: [w, w]"),
};

for (const [name, code] of Object.entries(FAULTY)) {
  Deno.test(`unshared-state finds ${name}, and names its line`, () => {
    assert.deepEqual(find(code).map(({ sites }) => sites[0].line), [2]);
    assert.ok(mayKeepState(code));
  });
}

for (const [name, code] of Object.entries(CORRECT)) {
  Deno.test(`unshared-state accepts ${name}`, () => assert.deepEqual(find(code), []));
}

Deno.test("unshared-state finds closures that are given as callbacks", () => {
  const bodies = [
    "timeout(() => {}, q, 1);",
    "  const late = () => mp; timeout(late, q, 1);",
    "  function late() {} timeout(late, q, 1);",
    "timeout(tick.bind(q), q, 1);",
  ];
  for (const body of bodies) {
    const code = inPut("function tick() {}", body);
    assert.deepEqual(find(code).map(({ sites }) => sites[0].line), [4], body);
    assert.ok(mayKeepState(code), body);
  }
});

Deno.test("mayKeepState spares the compiler for an ordinary module", () => {
  const path = new URL("../../modules/examples/sp_race.ts", import.meta.url);
  assert.equal(mayKeepState(Deno.readTextFileSync(path)), false);
});

Deno.test("unsharedState follows imports, and heeds --allow", async () => {
  const folder = Deno.makeTempDirSync();
  try {
    const [main, helper] = [join(folder, "main.ts"), join(folder, "helper.ts")];
    Deno.writeTextFileSync(helper, "\nlet n = 0;\nexport function bump() { n++; }");
    Deno.writeTextFileSync(main, IMPORTS + inPut('import { bump } from "./helper.ts";', "bump();"));
    const [{ sites: [site] }] = await unsharedState({ files: [main] });
    assert.deepEqual([site.file, site.line], [helper, 2]);
    assert.deepEqual(await unsharedState({ files: [main], allow: ["unshared-state"] }), []);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
});

Deno.test("unsharedState accepts every stock module and example", async () => {
  for (const folder of ["../../modules", "../../modules/examples"]) {
    const path = resolve(import.meta.dirname!, folder);
    const files = [...Deno.readDirSync(path)].map(({ name }) => join(path, name))
      .filter((file) => /(?<!_test|testing)\.ts$/.test(file));
    assert.deepEqual(await unsharedState({ files }), []);
  }
});

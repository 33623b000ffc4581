import { deepStrictEqual as same, equal, match, ok, rejects } from "node:assert/strict";
import { fileURLToPath } from "node:url";
import * as k from "../../../mod.ts";
import { buildText, runBuild, summaryOf } from "../../../props/c_testing.ts";
import { tryCase } from "../../../tools/cases.ts";
import { Trait } from "../../model/kernel_structs.ts";
import { minorNodes } from "../../streams/minor_nodes.ts";
import { findModule } from "../../streams/switch.ts";
import { STANDARD_ALIASES } from "../compile/standard_aliases.ts";

/** Each platform's test compiles the standard headers as well. These bring in all the rest. */
const STANDARD = [
  ...Object.keys(STANDARD_ALIASES),
  ...["net/if_dl.h", "net/netisr.h", "net/route.h", "netinet/in_var.h"],
  ..."dlpi_ext kstat queue sockio strtty termiox tihdr timod".split(" ").map((name) =>
    `sys/${name}.h`
  ),
].map((name) => `#include <${name}>\n`).join("");

const testdata = (name) => Deno.readTextFileSync(new URL(`../testdata/${name}`, import.meta.url));

/** Runs one process, and returns each finding as its severity, rule and message. */
async function run(build, process) {
  const { findings } = await runBuild(build, { processes: [process] });
  return findings.map(({ severity, rule, message }) => `${severity} ${rule}: ${message}`);
}

const refusesOthers = (path) => async (sys) => {
  await sys.setuid(7);
  await rejects(sys.open(path), { errno: k.EPERM });
};

Deno.test("installImage() serves a Solaris driver from _init to _fini", async (t) => {
  const build = await buildText({ "m.c": testdata("helpers.c") + STANDARD });
  const unloadAfter = (letter, result = 0, then = () => {}) =>
    run(build, async (sys) => {
      const fd = await sys.open("/dev/helpers");
      await sys.write(fd, letter);
      await sys.close(fd);
      equal(await k.modunload("helpers"), result);
      await then(sys);
    });

  await t.step("its helpers work, and it leaves nothing behind", async () => {
    same(await unloadAfter("."), []);
    same(await run(build, refusesOthers("/dev/helpers")), []);
    const nodes = minorNodes(findModule("helpers", true));
    same(nodes.map(({ minor, isClone }) => [minor, isClone]), [[0, true], [2, false]]);
  });
  await t.step("a DLPI reply has its address after its words", async () => {
    const findings = await run(build, async (sys) => {
      const fd = await sys.open("/dev/helpers");
      await sys.write(fd, "-");
      const { control } = await sys.getmsg(fd);
      same([...new Int32Array(control.slice(0, 20).buffer)], [9, 2, 20, k.EIO, 17]);
      equal(new TextDecoder().decode(control.slice(20)), "to");
    });
    same(findings, []);
  });
  await t.step("it can be opened after detach refuses, and not once it is detached", async () => {
    same(await unloadAfter("b", k.EBUSY, (sys) => rejects(sys.open("/dev/helpers"))), []);
    const findings = await unloadAfter("d", k.EBUSY, () => {
      same(minorNodes(findModule("helpers", true)).length, 2);
    });
    same(findings, []);
  });
  for (
    const [letter, result, pattern] of [
      ["h", 0, /^warning leak: open\(\) takes a hold on credentials/],
      ["f", 0, /^error use-after-free: close\(\) gives crfree\(\) credentials/],
      ["k", 0, /^error use-after-free: /],
      ["m", 0, /^warning leak: memory from attach\(\)/],
      ["r", k.EBUSY, /^warning bad-config: _fini\(\) .* leaves helpers installed/],
    ]
  ) {
    await t.step(pattern.source, async () => {
      const findings = await unloadAfter(letter, result);
      equal(findings.length, 1, findings.join("\n"));
      match(findings[0], pattern);
    });
  }
});

Deno.test("mod_remove() knows its links on a CPU that did not install them", async () => {
  const folder = fileURLToPath(new URL("../../../tools/testdata/kernel", import.meta.url));
  const each = { line: "check loan.c --cpus 4", folder, expected: ["clean"] };
  const { isRight, account } = await tryCase(each, 1, 100);
  ok(isRight, account);
});

Deno.test("installImage() configures Tru64 code, runs its callbacks and unconfigures it", async () => {
  const build = await buildText({ "m.c": testdata("tru64.c") + STANDARD });
  equal(build.platform, "tru64");
  const findings = await run(build, async (sys) => {
    const { level, traits } = findModule("late", true);
    same([level, traits & (Trait.QSafety | Trait.OldOpen)], [k.SQLVL_QUEUE, Trait.OldOpen]);
    await sys.close(await sys.open("/dev/late"));
    equal(await k.modunload("late"), 0);
  });
  same(findings, []);
  same(await run(build, refusesOthers("/dev/late")), []);
});

const STREAMTAB = `#include <sys/stream.h>
  #include <sys/conf.h>
  #include <sys/device.h>
  #include <sys/moddefs.h>
  static struct module_info info = { 0, "m", 0, INFPSZ, 512, 128 };
  static struct qinit side = { putnext, NULL, nulldev, nulldev, NULL, &info };
`;

async function loadsAndUnloads(files, platform, names) {
  const build = await buildText(files);
  equal(build.platform, platform);
  const outcome = await runBuild(build, {
    processes: [async () => {
      same(names.map((name) => findModule(name, false) !== null), names.map(() => true));
      equal(await k.modunload(names[0]), 0);
      same(names.map((name) => findModule(name, false)), names.map(() => null));
    }],
  });
  same(summaryOf(outcome), []);
  return outcome.stderr;
}

Deno.test("installImage() knows an AIX entry point by what it does", async () => {
  const text = `${STREAMTAB}${STANDARD}
    static struct streamtab tab = { &side, &side };
    static strconf_t conf = { "m", &tab, STR_NEW_OPEN };
    int do_install(int command) { return str_install(command, &conf); }
    int start(int cmd, struct uio *uio) {
      bsdlog(LOG_INFO, "command %d\\n", cmd);
      pincode(start);
      return do_install(cmd == CFG_INIT ? STR_LOAD_MOD : STR_UNLOAD_MOD);
    }`;
  equal(await loadsAndUnloads({ "m.c": text }, "aix", ["m"]), "command 2\n");
});

Deno.test("installImage() starts a loadable HP-UX module at its wrapper, or else at NAME_load", async () => {
  const module = (name, linkage) =>
    `${STREAMTAB}
    static streams_info_t inst = { "${name}", -1, { &side, &side }, STR_IS_MODULE | STR_SYSV4_OPEN };
    int ${name}_install(void) { panic("only a static kernel calls this"); return str_install(&inst); }
    ${linkage} int ${name}_load(void *arg) { return str_install(&inst); }
    ${linkage} int ${name}_unload(void *arg) { return str_uninstall(&inst); }
  `;
  const wrapper = "struct modwrapper a_wrapper = { MODREV, a_load, a_unload };";
  const files = { "a.c": module("a", "static") + wrapper, "b.c": module("b", "") + STANDARD };
  await loadsAndUnloads(files, "hpux", ["a", "b"]);
});

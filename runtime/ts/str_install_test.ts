import { deepStrictEqual as same, equal, ok, rejects, throws } from "node:assert/strict";
import * as k from "../../mod.ts";
import { runInline } from "../../props/testing.ts";
import { breaks, clean } from "../ddi/testdata/harness.ts";
import { findModule } from "../streams/switch.ts";

const nothing = () => {};
const dev = k.driver({ name: "dev", flags: k.STR_MPSAFE });
const mod = k.module({ name: "mod" });

Deno.test("AIX's str_install loads and unloads drivers and modules, with each error", async () => {
  await clean(runInline(async (sys) => {
    const [device, module] = [{ sc_str: dev, sc_major: 90 }, { sc_str: mod, sc_name: "alias" }];
    await rejects(sys.open("/dev/dev"));
    equal(k.str_install(k.STR_UNLOAD_DEV, device), k.ENOENT);
    for (const [command, conf] of [[9, device], [k.STR_LOAD_MOD, device], [k.STR_LOAD_MOD, null]]) {
      equal(k.str_install(command, conf), k.EINVAL);
    }
    equal(k.str_install(k.STR_LOAD_DEV, { sc_str: dev, sc_major: 75 }), k.ENODEV);
    for (const result of [0, k.EEXIST]) {
      equal(k.str_install(k.STR_LOAD_DEV, device), result);
      equal(k.str_install(k.STR_LOAD_MOD, module), result);
    }
    const fd = await sys.open("/dev/dev");
    await sys.ioctl(fd, k.I_PUSH, "alias");
    for (const result of [k.EBUSY, 0, k.ENOENT]) {
      equal(k.str_install(k.STR_UNLOAD_MOD, module), result);
      equal(k.str_install(k.STR_UNLOAD_DEV, device), result);
      if (result === k.EBUSY) await sys.close(fd);
    }
    await rejects(sys.open("/dev/dev"));
  }, { schedules: 2 }));
});

Deno.test("str_install gives ENOMEM under the alloc fault", async () => {
  const results = new Set();
  const load = () => void results.add(k.str_install(k.STR_LOAD_MOD, { sc_str: mod }));
  await clean(runInline(load, { faults: ["alloc"], schedules: 40 }));
  same([...results].sort(), [0, k.ENOMEM]);
});

Deno.test("HP-UX's driver calls install_driver and then str_install, and a module only that", async () => {
  const device = { inst_str_tab: dev, inst_major: -1, inst_flags: k.STR_IS_DEVICE | k.MGR_IS_MP };
  const module = { inst_str_tab: mod, inst_flags: k.STR_IS_MODULE | k.STR_SYSV4_OPEN };
  await clean(runInline(async (sys) => {
    same([k.install_driver(dev), k.install_driver(dev)], [0, k.EEXIST]);
    same([k.str_install(device), k.str_install(module)], [0, 0]);
    equal(k.str_install({ ...module, inst_flags: k.STR_IS_DEVICE }), k.EINVAL);
    same([findModule("dev", false), findModule("mod", true)], [null, null]);
    ok(findModule("dev", true).major > 0);
    const fd = await sys.open("/dev/dev");
    await sys.ioctl(fd, k.I_PUSH, "mod");
    await sys.close(fd);
    same([k.uninstall_driver(dev), k.str_uninstall(device)], [k.EBUSY, 0]);
    same([k.uninstall_driver(dev), k.uninstall_driver(dev)], [0, k.ENOENT]);
  }, { platform: "hpux", schedules: 2 }));
  const alone = runInline(() => void k.str_install(device), { platform: "hpux" });
  await breaks("bad-config", /no install_driver/, alone);
});

Deno.test("unloading a module whose timeout is pending is an error", async () => {
  const conf = {
    sc_str: k.driver({
      name: "timed",
      callbacks: { nothing },
      open: () => void k.timeout(nothing, 0, 50),
    }),
  };
  const unloadAfter = (seconds) =>
    runInline(async (sys) => {
      k.str_install(k.STR_LOAD_DEV, conf);
      const fd = await sys.open("/dev/timed");
      await sys.sleep(seconds);
      await sys.close(fd);
      k.str_install(k.STR_UNLOAD_DEV, conf);
    });
  await clean(unloadAfter(1));
  await breaks("callout-after-close", /unloaded with the timeout/, unloadAfter(0.1));
});

for (
  const [platform, flags, level] of [
    ["aix", k.STR_MPSAFE, k.SQLVL_MODULE],
    ["hpux", k.MGR_IS_MP, k.SQLVL_QUEUEPAIR],
    ["tru64", k.STR_MPSAFE, k.SQLVL_GLOBAL],
    ["solaris", k.D_MP, k.SQLVL_NOP],
  ]
) {
  Deno.test(`the default level on ${platform} is number ${level}`, async () => {
    await clean({ platform, flags, put: () => equal(findModule("test", true).level, level) });
  });
}

Deno.test("QSAFE and QOLD show the install flags on both queues", async () => {
  for (
    const [flags, shown] of [
      [0, k.QSAFE | k.QOLD],
      [k.STR_MPSAFE | k.STR_NEW_OPEN | k.STR_64BIT, 0],
      [k.STR_MPSAFE | k.STR_NEW_OPEN | k.STR_QSAFETY, k.QSAFE],
    ]
  ) {
    const marks = (q) => q.q_flag & (k.QSAFE | k.QOLD);
    await clean({ flags, put: (q) => same([marks(q), marks(k.RD(q))], [shown, shown]) });
  }
});

Deno.test("only with STR_NEWCLONING does a plain open keep the minor that it hands back", async () => {
  for (const [flags, expected] of [[0, 2], [k.STR_NEWCLONING, 1]]) {
    const queues = new Set();
    const open = (q, device) => void (queues.add(q), device.minor = 9);
    await clean(runInline(async (sys) => {
      await sys.open("/dev/dev1");
      await sys.open("/dev/dev9");
    }, { modules: [k.driver({ name: "dev", flags, open })] }));
    equal(queues.size, expected);
  }
});

const { D_MP, D_MTPERQ, D_MTQPAIR, D_MTPERMOD, D_MTOUTPERIM, D_MTPUTSHARED, D_MTOCEXCL } = k;
for (
  const [pattern, bad, twin] of [
    [/two inner/, { flags: D_MP | D_MTPERQ | D_MTQPAIR }, { flags: D_MP | D_MTPERQ }],
    [/with D_MTPERMOD/, { flags: D_MP | D_MTPERMOD | D_MTOUTPERIM }, {
      flags: D_MP | D_MTOUTPERIM,
    }],
    [/no inner/, { flags: D_MP | D_MTPUTSHARED }, { flags: D_MP | D_MTPERMOD | D_MTPUTSHARED }],
    [/no outer/, { flags: D_MP | D_MTPERMOD | D_MTOCEXCL }, {
      flags: D_MP | D_MTOUTPERIM | D_MTOCEXCL,
    }],
    [/without D_MTPUTSHARED/, { flags: D_MP | D_MTPERMOD | k._D_MTOCSHARED }, {
      flags: D_MP | D_MTPERMOD | D_MTPUTSHARED | k._D_MTOCSHARED,
    }],
    [/without D_MTPERMOD/, { flags: D_MP | D_MTQPAIR | D_MTPUTSHARED | k._D_MTSVCSHARED }, {
      flags: D_MP | D_MTPERMOD | D_MTPUTSHARED | k._D_MTSVCSHARED,
    }],
    [/without D_MP/, { flags: D_MTQPAIR }, { flags: D_MP | D_MTQPAIR }],
    [/no group/, { level: k.SQLVL_ELSEWHERE }, { level: k.SQLVL_ELSEWHERE, group: "inet" }],
    [/level 7/, { level: 7 }, { level: 6 }],
    [/STR_QSAFETY.*Solaris/, { flags: D_MP | k.STR_QSAFETY }, { flags: k.STR_QSAFETY }],
    [/SQLVL_ level.*Solaris/, { flags: D_MP, level: 4 }, { flags: k.STR_MPSAFE, level: 4 }],
    [/STR_MPSAFE.*HP-UX/, { platform: "hpux", flags: k.STR_MPSAFE }, { flags: k.MGR_IS_MP }],
  ]
) {
  Deno.test(`bad-config: a module that asks for ${pattern.source}`, async () => {
    const install = (how) => runInline(nothing, { modules: [k.module({ name: "m", ...how })] });
    await breaks("bad-config", pattern, install(bad));
    await clean(install(twin));
  });
}

Deno.test("bad-config: HP-UX pushes no uniprocessor module on an MP multiplexor", async () => {
  const push = (muxFlags, flags, lower = { muxRead: {} }) =>
    runInline(async (sys) => void await sys.ioctl(await sys.open("/dev/mux"), k.I_PUSH, "m"), {
      platform: "hpux",
      modules: [
        k.driver({ name: "mux", flags: muxFlags, ...lower }),
        k.module({ name: "m", flags }),
      ],
    });
  await breaks("bad-config", /uniprocessor m joins the MP multiplexor mux/, push(k.MGR_IS_MP, 0));
  await clean(push(k.MGR_IS_MP, k.MGR_IS_MP));
  await clean(push(0, 0));
  await clean(push(k.MGR_IS_MP, 0, {}));
});

Deno.test("a declaration that cannot be right is refused, with its cause", () => {
  for (
    const [declaration, message] of [
      [{ name: "a b" }, /needs a name/],
      [{ name: "m", wput: nothing }, /"wput" is not one of/],
      [{ name: "m", write: { srv: nothing } }, /"write.srv" is not one of/],
      [{ name: "m", write: nothing }, /write must be an object/],
      [{ name: "m", open: 3 }, /open is not a function/],
      [{ name: "m", read: { hiwat: "9k" } }, /read.hiwat must be a whole number/],
      [{ name: "m", platform: "irix" }, /"irix" is not one of aix/],
      [{ name: "m", state: { count: k.i32 } }, /what struct\(\) returns/],
      [{ name: "m", interrupt: { level: 3, handler: nothing } }, /only a driver/],
    ]
  ) throws(() => k.module(declaration), { name: "InputError", message });
});

Deno.test("bad-config: HP-UX links no uniprocessor driver under an MP multiplexor", async () => {
  const write = {
    put: (q, mp) => (k.DB_TYPE(mp) === k.M_IOCTL ? k.miocack : k.driverDefault)(q, mp),
  };
  const mux = k.driver({ name: "mux", flags: k.MGR_IS_MP, write, muxRead: {} });
  const link = (flags) =>
    runInline(async (sys) => {
      await sys.ioctl(await sys.open("/dev/mux"), k.I_LINK, await sys.open("/dev/low"));
    }, { platform: "hpux", modules: [mux, k.driver({ name: "low", flags })] });
  await breaks("bad-config", /uniprocessor low joins/, link(0));
  await clean(link(k.MGR_IS_MP));
});

Deno.test("one uniprocessor module puts its stream under emulation, even once it is popped", async () => {
  const states = [];
  await clean({
    platform: "hpux",
    modules: [k.module({ name: "old" })],
    put: (q) => states.push(q.instance.stream.emulated),
    async process(sys, fd) {
      await sys.ioctl(fd, k.I_PUSH, "old");
      await sys.ioctl(fd, k.I_POP);
      await sys.write(fd, "x");
    },
  });
  same(states, [false, true]);
});

import { deepStrictEqual, ok } from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { deriveSeed } from "../../cpu/random.ts";
import { prepareJob } from "../../props/job/job.ts";
import { runCampaign } from "../../props/campaign/campaign.ts";
import { Session } from "../../props/campaign/session.ts";
import { runInline } from "../../props/testing.ts";
import { clean } from "../ddi/testdata/harness.ts";
import { OutputMode } from "../os/output.ts";
import { FAULT_KINDS } from "./settings.ts";

const pathOf = (file) => fileURLToPath(new URL(file, import.meta.url));

/** What two routines have in common, from the most to the least. */
const SCOPES = ["queue", "pair", "module", "other"];
const PROCEDURES = /^(put|service)\+(put|service)/;
const TIMEOUT = /^(put|service)\+timeout/;
const OPEN = /^open\+(put|service)/;
const OPENS = /^open\+open/;
const WRITER = /^(put|service|timeout)\+writer/;

/** For each configuration: some kinds of routine, and the narrowest scope in which they run together. */
const OVERLAPS = {
  aix: {
    nop: [[/^put\+put/, "queue"], [/^service\+service/, "pair"], [TIMEOUT, "queue"], [
      OPEN,
      "module",
    ]],
    queue: [[PROCEDURES, "pair"], [TIMEOUT, "pair"], [OPEN, "module"]],
    pair: [[PROCEDURES, "module"], [TIMEOUT, "module"], [OPEN, "module"], [OPENS, "module"]],
    module: [[/./, "other"]],
    elsewhere: [[/./, undefined]],
    global: [[/./, undefined]],
    unprotected: [[PROCEDURES, undefined], [TIMEOUT, "queue"]],
    unsafe: [[/./, "other"]],
    perstream: [[PROCEDURES, "module"], [TIMEOUT, "module"]],
    splstr: [[TIMEOUT, "queue"]],
    disablelock: [[/./, undefined]],
    waituntimeout: [[/close/, "queue"]],
    waitunbufcall: [[/close/, "queue"]],
    waitremove: [[/close/, undefined]],
    waittstop: [[/close/, undefined]],
    waitturns: [[/^timeout\+timeout/, "queue"]],
  },
  hpux: {
    emulated: [[PROCEDURES, undefined], [/^timeout\+timeout/, undefined], [TIMEOUT, "queue"]],
    mgr: [[PROCEDURES, "module"], [TIMEOUT, "queue"], [OPENS, undefined]],
    mpopen: [[OPENS, "module"]],
    emulatedspl: [[/./, undefined]],
    spinlock: [[/./, undefined]],
  },
  solaris: {
    mtnone: [[/^put\+put/, "queue"], [/^service\+service/, "pair"], [TIMEOUT, "queue"]],
    mtperq: [[PROCEDURES, "pair"], [TIMEOUT, "pair"]],
    mtqpair: [[/./, "module"]],
    mtpermod: [[/./, "other"]],
    mtshared: [[/^put\+put/, "queue"], [/service|timeout|open/, "module"], [WRITER, "module"]],
    mtouter: [[PROCEDURES, "module"], [OPEN, "module"], [WRITER, "other"]],
    mtocexcl: [[PROCEDURES, "module"], [/open/, "other"]],
    mtmutex: [[/./, undefined]],
    mtreader: [[/^put\+put/, "queue"]],
    mtwriter: [[/./, undefined]],
    mtfreeze: [[/./, "module"]],
    waituntimeout: [[/close/, undefined]],
    waitunbufcall: [[/close/, undefined]],
    waitqprocsoff: [[/close/, undefined]],
    waitturns: [[/./, undefined]],
  },
};

/** An exclusion is given the first many schedules to fail in, and an overlap the second to show. */
const [FEWEST_SCHEDULES, MOST_SCHEDULES] = [50, 3000];

for (const [platform, configurations] of Object.entries(OVERLAPS)) {
  Deno.test(`each level, lock and cancel on ${platform} excludes what it promises, and no more`, async (test) => {
    const files = [pathOf("../ddi/testdata/overlap.ts")];
    using session = await Session.open(await prepareJob({ files, platform, cpus: 2 }));
    for (const [input, expected] of Object.entries(configurations)) {
      await test.step(input, async () => {
        const seen = new Set();
        const narrowest = ([kinds]) => [
          kinds,
          SCOPES.find((scope) =>
            [...seen].some((line) => kinds.test(line) && line.endsWith(scope))
          ),
        ];
        const isSettled = () => expected.every((each) => narrowest(each)[1] === each[1]);
        for (let i = 0; i < FEWEST_SCHEDULES || (i < MOST_SCHEDULES && !isSettled()); i++) {
          const plan = { strategy: "random", seed: deriveSeed(1, i), input };
          const { stderr, findings } = await session.run(plan, OutputMode.Capture);
          deepStrictEqual(findings.map(({ message }) => message), []);
          for (const line of stderr.split("\n")) seen.add(line);
        }
        deepStrictEqual(expected.map(narrowest), expected);
      });
    }
  });
}

for (const platform of ["aix", "hpux", "solaris"]) {
  const file = `../../modules/examples/platforms/${platform}.ts`;

  Deno.test(`idiomatic ${platform} code passes on 1 CPU, with every fault`, async () => {
    await clean(runInline((await import(file)).default, { faults: FAULT_KINDS, schedules: 150 }));
  });

  Deno.test(`idiomatic ${platform} code passes on 3 CPUs, with every fault`, async () => {
    const job = await prepareJob({ files: [pathOf(file)], cpus: 3, faults: FAULT_KINDS });
    const { failures, schedules } = await runCampaign(job, { seed: 1, schedules: 100 });
    deepStrictEqual(failures.map(({ finding }) => finding.message), []);
    ok(schedules >= 100);
  });
}

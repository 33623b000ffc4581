import { deepStrictEqual as equal, match, ok } from "node:assert";
import * as q from "../../mod.ts";
import { passInline, runInline } from "../../props/testing.ts";
import { fails, onProbe } from "./harness_test.ts";

Deno.test("kill: runs the handler before the interrupted call fails", async () => {
  const order: string[] = [];
  await passInline(q.scenario({
    processes: {
      async sleeper(sys) {
        await sys.signal(q.SIGUSR2, "ignore");
        await sys.signal(q.SIGUSR1, async () => order.push(`handled ${await sys.isastream(0)}`));
        await fails(q.EINTR, sys.pause());
        order.push(`woke at ${q.lbolt()}`);
      },
      async sender(sys) {
        for (const signal of [0, q.SIGUSR2, q.SIGUSR1]) {
          await sys.sleep(1);
          await sys.kill(1, signal);
        }
        await sys.sleep(1);
        await fails(q.ESRCH, sys.kill(1, 0));
        await fails(q.EINVAL, sys.kill(2, 32));
        await fails(q.EINVAL, sys.signal(q.SIGKILL, "ignore"));
      },
    },
  }));
  equal(order, ["handled false", "woke at 300"]);
});

onProbe("alarm: cuts a sleep short, and tells what was left of the last", async (sys) => {
  equal([await sys.alarm(9), await sys.alarm(2)], [0, 9]);
  equal([await sys.sleep(5), q.lbolt()], [3, 200]);
  await sys.alarm(1);
  await sys.alarm(0);
  equal([await sys.sleepTicks(150), q.lbolt()], [0, 350]);
  await fails(q.EINVAL, sys.sleep(-1));
});

onProbe("setuid: gives privilege up for good", async (sys) => {
  await fails(q.EINVAL, sys.setuid(-1));
  await sys.setuid(5);
  await fails(q.EPERM, sys.setuid(0));
});

Deno.test("--faults signal interrupts a sleeping call, and stops in the end", async () => {
  let interruptions = 0;
  await passInline(async (sys) => {
    const fd = await sys.open("/dev/sp");
    await sys.write(fd, "x");
    let tries = 0;
    equal(await q.restarting(() => (tries++, sys.readText(fd, 1))), "x");
    interruptions += tries - 1;
    equal(await sys.sleep(1), 0);
  }, { faults: ["signal"], schedules: 100 });
  ok(interruptions > 0);
});

Deno.test("a system call that is not awaited is reported", async () => {
  const { findings } = await runInline(async (sys) => {
    const fd = await sys.open("/dev/lo");
    sys.write(fd, "x");
    await sys.close(fd);
  });
  match(findings[0].message, /goes on to call close\(\) without awaiting write\(\)/);
});

Deno.test("the head orders an answer's sender before the caller, and nothing else", async () => {
  const globals = q.shared("head_test_globals", { value: q.i32 });
  const rules = async (reads: boolean) => {
    const { findings } = await runInline(q.scenario({
      setup: (sys) => sys.pipe(),
      processes: {
        async first(sys, [left]) {
          globals.value = 1;
          await sys.write(left, "x");
        },
        async second(sys, [, right]) {
          await sys.poll([{ fd: right, events: q.POLLIN }]);
          if (reads) await sys.read(right, 1);
          equal(globals.value, 1);
        },
      },
    }));
    return findings.map(({ rule }) => rule);
  };
  equal([await rules(true), await rules(false)], [[], ["data-race"]]);
  const answerer = q.driver({
    name: "answerer",
    write: {
      put: q.putq,
      service(wq) {
        for (let mp; (mp = q.getq(wq));) {
          globals.value = 2;
          q.miocack(wq, mp);
        }
      },
    },
  });
  await passInline(async (sys) => {
    await sys.ioctl(await sys.open("/dev/answerer"), 0x7701);
    equal(globals.value, 2);
  }, { modules: [answerer], schedules: 10 });
});

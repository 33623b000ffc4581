import { deepStrictEqual as equal } from "node:assert";
import fc from "fast-check";
import * as q from "../../mod.ts";
import { runInline } from "../../props/testing.ts";
import { FAULT_KINDS } from "../model/settings.ts";

const PATHS = ["/dev/lo0", "/dev/sp0", "/dev/loop0", "/dev/loop1", "/dev/tmx0", "/dev/tmx1"];
const MODULES = ["qmod", "nullmod"];
const FIRST_FD = 3;
const FDS = PATHS.length + 2;

const CALLS: ((sys: q.Sys, fd: number, n: number) => Promise<unknown>)[] = [
  (sys, fd, n) => sys.write(fd, new Uint8Array(n * 90)),
  (sys, fd, n) => sys.putpmsg(fd, new Uint8Array(600), "data", n % 3),
  (sys, fd) => sys.putmsg(fd, "urgent", null, q.RS_HIPRI),
  (sys, fd, n) => sys.read(fd, n * 70),
  (sys, fd, n) => sys.getmsg(fd, 0, { control: n * 100 - 1, data: n - 1 }),
  (sys, fd, n) => sys.poll([{ fd, events: q.POLLIN | q.POLLWRBAND }], n),
  (sys, fd, n) => sys.ioctl(fd, q.I_PUSH, MODULES[n % 2]),
  (sys, fd) => sys.ioctl(fd, q.I_POP),
  (sys, fd, n) => sys.ioctl(fd, q.I_FLUSH, n % 3 + 1),
  (sys, fd, n) => sys.ioctl(fd, q.I_FLUSHBAND, { band: n % 2, sides: n % 3 + 1 }),
  (sys, fd) => sys.ioctl(fd, q.I_STR, { command: 1, data: "x" }),
  (sys, fd, n) => sys.ioctl(fd, q.LOOP_SET, n % 2),
  (sys, fd, n) => sys.ioctl(FIRST_FD + 4 + n % 2, n < 6 ? q.I_LINK : q.I_PLINK, fd),
  (sys, _fd, n) => sys.ioctl(FIRST_FD + 4 + n % 2, n < 6 ? q.I_UNLINK : q.I_PUNLINK, q.MUXID_ALL),
  (sys, fd) => sys.ioctl(fd, q.I_SETSIG, q.S_INPUT | q.S_OUTPUT),
  (sys, fd, n) => sys.ioctl(fd, q.I_SRDOPT, n % 3 | q.RPROTDAT << n % 2),
  (sys, fd, n) => sys.ioctl(FIRST_FD + 6 + n % 2, q.I_SENDFD, fd),
  (sys, fd) => sys.ioctl(fd, q.I_RECVFD),
  (sys, fd) => sys.close(fd),
  (sys, _fd, n) => sys.open(PATHS[n % PATHS.length]),
];

/** Processes that make random calls on a few shared streams. An alarm ends any that would block. */
function churn(programs: number[][][]) {
  return q.scenario({
    async setup(sys) {
      for (const path of PATHS) await sys.open(path);
      await sys.pipe();
      await sys.ioctl(FIRST_FD + 2, q.LOOP_SET, 1).catch(() => {});
    },
    processes: programs.map((program) => async (sys: q.Sys) => {
      for (const [call, fd, n] of program) {
        await sys.alarm(1);
        await CALLS[call](sys, FIRST_FD + fd, n).catch((error) => {
          if (!(error instanceof q.SysError)) throw error;
        });
      }
    }),
  });
}

const call = fc.tuple(fc.nat(CALLS.length - 1), fc.nat(FDS - 1), fc.nat(7));
const programs = fc.array(fc.array(call, { maxLength: 40, size: "max" }), {
  minLength: 3,
  maxLength: 3,
});

Deno.test("no mix of calls on shared streams gives a finding", async () => {
  const platforms = fc.constantFrom("aix", "hpux", "solaris", "tru64");
  await fc.assert(
    fc.asyncProperty(programs, platforms, async (programs, platform) => {
      const options = { platform, faults: FAULT_KINDS, schedules: 3 };
      const { findings } = await runInline(churn(programs), options);
      equal(findings.map(({ rule, message }) => `${rule}: ${message}`), []);
    }),
    { seed: 1, numRuns: 40 },
  );
});

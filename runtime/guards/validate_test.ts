import { ok } from "node:assert/strict";
import * as k from "../../mod.ts";
import { runInline } from "../../props/testing.ts";
import { breaks, clean, warns } from "../ddi/testdata/harness.ts";

const pair = k.shared("pair", { spare: k.pointer(k.Message) });

/** One module keeps a block where another finds it, on the same stream or on its own. */
function sharing(areNeighbours: boolean) {
  const flags = k.STR_MPSAFE;
  const keeper = k.module({ name: "keeper", flags, open: () => void (pair.spare = k.allocb(1)) });
  const taker = k.module({ name: "taker", flags, open: () => k.freemsg(pair.spare) });
  return runInline(async (sys) => {
    const fd = await sys.open("/dev/lo");
    await sys.ioctl(fd, k.I_PUSH, "keeper");
    await sys.ioctl(areNeighbours ? fd : await sys.open("/dev/lo"), k.I_PUSH, "taker");
  }, { modules: [keeper, taker] });
}

Deno.test("modules on different streams may share a message, and neighbours may not", async () => {
  await clean(sharing(false));
  await breaks("message-ownership", /keeper has that message/, sharing(true));
});

Deno.test("the run goes on after a read of a message that was handed on", async () => {
  let wentOn = false;
  await breaks("message-ownership", /msgdsize/, {
    put(q) {
      const mp = k.allocb(0);
      k.qreply(q, mp);
      wentOn = k.msgdsize(mp) === 0;
    },
  });
  ok(wentOn);
});

Deno.test("a write past a buffer is only a warning within what every allocb rounds up to", async () => {
  const writing = (text: string) => ({
    put(q) {
      const mp = k.allocb(1);
      k.appendBytes(mp, text);
      k.qreply(q, mp);
    },
  });
  await warns("bad-pointer", /past the end of a buffer of size 1/, writing("12345678"));
  await breaks("bad-pointer", /out of bounds/, writing("123456789"));
});

Deno.test("a read of the byte before a buffer is caught", async () => {
  const reading = (offset: number) => ({
    put(q) {
      const mp = k.allocb(1);
      k.peek(mp.b_rptr + offset);
      k.qreply(q, mp);
    },
  });
  await breaks("bad-pointer", /before a message's db_base/, reading(-1));
  await clean(reading(0));
});

Deno.test("a driver that sets q_next of its write queue is only warned, on Solaris alone", async () => {
  const put = (q) => void (q.q_next = null);
  await warns("queue-misuse", /q_next/, { platform: "solaris", put });
  await breaks("queue-misuse", /q_next/, { platform: "aix", put });
});

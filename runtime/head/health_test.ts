import { equal, rejects } from "node:assert/strict";
import { ENOSR, I_PUSH, KM_SLEEP, kmem_alloc, kmem_free } from "../../mod.ts";
import { passInline } from "../../props/testing.ts";

/** Runs `body` while 14 of the pool's 16 MiB are in use. */
async function whileShort(body) {
  const blocks = Array.from({ length: 14 }, () => kmem_alloc(1 << 20, KM_SLEEP));
  await body();
  for (const block of blocks) kmem_free(block);
}

Deno.test("above AIX's strthresh, only a privileged process can open, push and write", async () => {
  await passInline(async (sys) => {
    const fd = await sys.open("/dev/lo");
    await whileShort(async () => {
      equal(await sys.write(fd, "a"), 1);
      await sys.setuid(100);
      await rejects(sys.open("/dev/lo"), { errno: ENOSR });
      await rejects(sys.ioctl(fd, I_PUSH, "nullmod"), { errno: ENOSR });
      await rejects(sys.write(fd, "b"), { errno: ENOSR });
      equal(await sys.readText(fd, 9), "a");
    });
    equal(await sys.write(fd, "c"), 1);
  }, { platform: "aix" });
});

Deno.test("Solaris has no such threshold", async () => {
  await passInline(async (sys) => {
    await sys.setuid(100);
    await whileShort(async () => equal(await sys.write(await sys.open("/dev/lo"), "a"), 1));
  }, { platform: "solaris" });
});

Deno.test("I_PUSH of an unknown name says which modules there are", async () => {
  await passInline(async (sys) => {
    const pushing = sys.ioctl(await sys.open("/dev/lo"), I_PUSH, "qmdo");
    await rejects(pushing, /EINVAL: no module is named "qmdo"; there are .*qmod/);
  });
});

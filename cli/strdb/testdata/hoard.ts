/** A driver that keeps all that it is sent, and then fails with a lock held: something for every command. */
import {
  address,
  allocb,
  array,
  ASSERT,
  bool,
  disable_lock,
  driver,
  i16,
  i32,
  INTMAX,
  Lock,
  M_PROTO,
  Message,
  pointer,
  put,
  putq,
  type Queue,
  RD,
  scenario,
  shared,
  SQLVL_QUEUEPAIR,
  STR_MPSAFE,
  struct,
  type Sys,
  timeout,
  type ViewOf,
} from "qsafe";

const Counts = struct("counts", { kept: i32, debt: i16 });
const Vault = struct("vault", {
  lock: Lock,
  counts: Counts,
  bands: array(i32, 2),
  busy: bool,
  newest: pointer(Message),
  wild: address,
});
type Vault = ViewOf<typeof Vault>;

const totals = shared("totals", { bytes: i32 });

function audit(): void {}

const hoard = driver({
  name: "hoard",
  flags: STR_MPSAFE,
  level: SQLVL_QUEUEPAIR,
  state: Vault,
  callbacks: { audit },
  hiwat: 4096,
  write: {
    put(q: Queue<Vault>, mp: Message): void {
      const vault = q.state;
      if (mp.b_datap.db_type !== M_PROTO) {
        totals.bytes += mp.b_wptr - mp.b_rptr;
        vault.counts.kept++;
        vault.counts.debt--;
        vault.newest = mp;
        vault.wild = 0xdeadbeef;
        mp.b_band = vault.counts.kept === 3 ? 1 : 0;
        vault.bands.set(mp.b_band, vault.bands.get(mp.b_band) + 1);
        return void putq(q, mp);
      }
      timeout(audit, vault, 50);
      put(RD(q), allocb(1)!);
      disable_lock(INTMAX, vault.lock);
      vault.busy = true;
      ASSERT(false, "no \x1b[2J protocol");
    },
    service(): void {},
  },
});

export default scenario({
  modules: [hoard],
  processes: {
    async "\x1b]0;owned\x07<b>"(sys: Sys): Promise<void> {
      await sys.open("/dev/hoard2");
      await sys.pause();
    },
    async writer(sys: Sys): Promise<void> {
      const fd = await sys.open("/dev/hoard47");
      await sys.write(fd, "abcdefghijklmnopqrstuvwxyz".repeat(20));
      await sys.write(fd, "\x1b[31mred\x9b\n");
      await sys.write(fd, "banded");
      await sys.sleep(1);
      await sys.putmsg(fd, "stop", null);
    },
  },
});

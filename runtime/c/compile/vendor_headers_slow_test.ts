import assert from "node:assert/strict";
import { buildText, runBuild, summaryOf } from "../../../props/c_testing.ts";
import { I_PUSH } from "../../model/stropts.ts";
import { adaptMacros } from "./vendor_macros.ts";

/** A whole system in one header, which agrees with qsafe's kernel in as little as it can. */
const STREAM_H = `#ifndef _SYS_STREAM_H
#define _SYS_STREAM_H
#include <sys/debug.h>
#ifndef __i386
#error no processor
#endif
typedef char kmutex_t;
typedef struct _cv { short opaque; } kcondvar_t;
enum qfields { QSTRUIOT, QLOWAT, QHIWAT, QBAD };
#define M_DATA 7 /* { */
#define M_STOPI 8
#define M_VENDOR 0x91
#define MAXNAMELEN 99
struct datab { long long db_stamp; unsigned char db_type; char db_huge[500]; };
typedef struct msgb {
  struct datab *b_datap; /* } */
#ifdef _LP64
  long b_wide;
#endif
  unsigned char *b_wptr, *b_rptr;
  union { struct msgb *more; } b_un;
  unsigned b_mark : 1;
} mblk_t;
#define b_cont b_un.more
typedef struct queue { kmutex_t q_lock; void *q_ptr; struct queue *q_next; struct qinit *q_qinfo; } queue_t;
struct iocblk { int ioc_cmd; int ioc_filler[20]; };
struct module_info { short mi_idnum; char *mi_idname; short mi_minpsz, mi_maxpsz, mi_hiwat, mi_lowat; };
struct qinit { int (*qi_putp)(), (*qi_srvp)(), (*qi_qopen)(), (*qi_qclose)(), (*qi_qadmin)();
  struct module_info *qi_minfo; };
struct streamtab { struct qinit *st_rdinit, *st_wrinit, *st_muxrinit, *st_muxwinit; };
struct timeval { long tv_usec, tv_sec; };
#define putnext(q, mp) \\
  (*(q)->q_next->q_qinfo->qi_putp)((q)->q_next, mp)
#define MBLKL(mp) ((mp)->b_wptr - (mp)->b_rptr)
static inline void mutex_enter(kmutex_t *lock) { __asm__ volatile("lock incb %0" : "+q"(*(char *)lock)); }
static inline int twice(int value) { return 2 * value; }
#endif`;
const VENDOR = { "vendor/sys/stream.h": STREAM_H, "vendor/sys/debug.h": "#define ASSERT(x)\n" };
const OPTIONS = { includes: ["vendor"], platform: "solaris" };

Deno.test("a module runs on the kernel's layouts and constants, and has the vendor's other names", async () => {
  const notes = [];
  const build = await buildText({
    ...VENDOR,
    "m.c": `#include <sys/stream.h>
      static struct { kmutex_t lock; kcondvar_t changed; char after; } unit;
      static int start(queue_t *q, int *dev) { return 0; }
      static int pass(queue_t *q, mblk_t *mp) { putnext(q, mp); }
      static int down(queue_t *q, mblk_t *mp) {
        switch (mp->b_datap->db_type) { case M_STOPI: case M_VENDOR: case M_DATA: break; }
        ASSERT(mp->b_datap->db_type == M_DATA && MBLKL(mp) == 3 && mp->b_cont == 0);
        ASSERT(QHIWAT == 0 && QLOWAT == 1 && QBAD == 3 && MAXNAMELEN == 99 && twice(2) == 4);
        ASSERT(sizeof(struct iocblk) == 32 && q - 1 == (queue_t *)RD(q) && sizeof unit >= 13);
        mp->b_mark = 1;
        mp->b_datap->db_stamp = -1;
        mutex_enter(&q->q_lock);
        ASSERT(mutex_owned(&q->q_lock) && msgdsize(mp) == 3);
        mutex_exit(&q->q_lock);
        ASSERT(only_with_debug);
        ASSERT(!"the last line is reached");
      }
      static struct module_info info = { 1, "m", 0, -1, 512, 128 };
      static struct qinit rinit = { pass, 0, start, start, 0, &info }, winit = { down, 0, 0, 0, 0, &info };
      struct streamtab tab = { &rinit, &winit };`,
  }, { ...OPTIONS, onNote: (note) => notes.push(note) });
  async function writer(sys) {
    const fd = await sys.open("/dev/lo");
    await sys.ioctl(fd, I_PUSH, "m");
    await sys.write(fd, "abc");
  }
  assert.deepEqual(summaryOf(await runBuild(build, { processes: [writer] })), [
    'assertion m.c:16 down() fails an assertion: !"the last line is reached"',
  ]);
  assert.match(notes.at(-1), /m\.c: note: assertions .* are off, at line 15$/);
});

Deno.test("what cannot have the kernel's layout is an error, and never a second layout", async () => {
  const text = `#include <sys/stream.h>
    struct timeval zero = { 0 }, named = { .tv_sec = 1 }, twice_wrong = { twice, 2 };
    int f(mblk_t *mp) { return mp->b_datap->db_huge[0]; }`;
  await assert.rejects(
    buildText({ ...VENDOR, "m.c": text }, OPTIONS),
    /m.c:2:\d+: error: initializer[^]*'db_huge' is unavailable: .* no room[^]*members in another order/,
  );
  const hidden = "#define TAG iocblk\nstruct TAG { char ioc_cmd; };\nint only_the_vendors;";
  await assert.rejects(
    buildText({
      "vendor/sys/stream.h": hidden,
      "m.c": "#include <sys/stream.h>\nstruct iocblk ioc;\nint *p = &only_the_vendors;",
    }, OPTIONS),
    /stream.h:2: error: struct iocblk is not as qsafe's kernel has it/,
  );
});

Deno.test("a few of a vendor's headers add to qsafe's own", async () => {
  const { kernel } = await buildText({
    "vendor/sys/types.h":
      "typedef unsigned long size_t;\ntypedef short slot_t;\nenum { KM_VENDOR = 3 };",
    "m.c":
      "#include <sys/stream.h>\nstruct { slot_t slots[KM_VENDOR]; size_t size; mblk_t *mp; } unit;",
  }, OPTIONS);
  assert.equal(kernel.variables[0].type.size, 16);
});

Deno.test("a structure that gets two layouts from two sets of headers is pointed out", async () => {
  const notes = [];
  await buildText({
    "vendor/sys/mutex.h": "typedef struct { int words[5]; } kmutex_t;",
    "unit.h": "struct unit { kmutex_t lock; } unit;",
    "a.c": '#include <sys/mutex.h>\n#include "unit.h"',
    "b.c": '#include <sys/ksynch.h>\n#include "unit.h"',
  }, { ...OPTIONS, onNote: (note) => notes.push(note) });
  assert.match(notes.at(-1), /struct unit has 20 bytes in .*a.c, but 8 in .*b.c/);
});

Deno.test("adaptMacros() moves a vendor's own flag off a shared one's bit, and keeps every line", () => {
  const numbers = new Map([["QFULL", 4], ["QNOENB", 2], ["QSAFE", 8]]);
  const macros = new Map([...numbers].map(([name, value]) => [name, ` ${value}`]));
  const text =
    "#define QFULL \\\n 1\n#define QPAIR (1 << 2) /* a\n*/\n#define QEND 16\n/*\n#define QFULL */";
  assert.equal(
    adaptMacros(text, { numbers, macros, externs: new Map() }),
    "#define QFULL 4\n\n#define QPAIR 32\n\n#define QEND 16\n/*\n#define QFULL */",
  );
});

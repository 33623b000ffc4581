import { code, type RuleGuide } from "./entry.ts";

/** The rules of shared state and of contexts. */
export const SHARING = {
  "qsafety": {
    severity: "error",
    summary: "A race with a timeout or bufcall callback on one side",
    explanation: [
      "A timeout or bufcall callback runs outside the module's perimeter, on any CPU, even while a " +
      "put or service procedure is running. `splstr()` masks it on one CPU only, so code that is " +
      "correct on a uniprocessor races on a multiprocessor.",
      "`STR_QSAFETY` on AIX, and `qtimeout()` and `qbufcall()` on Solaris, run the callback inside " +
      "the perimeter of the queue that armed it. That is only as wide as the level: `SQLVL_QUEUE` " +
      "leaves the other side exposed, `SQLVL_QUEUEPAIR` leaves globals exposed, and `SQLVL_NOP` " +
      "gives nothing. Races are found as for `data-race`.",
    ],
    example: code(
      "/* installed with STR_MPSAFE */",
      "tick(struct unit *u) { u->head = u->head->b_next; }",
      "wput(q, mp) { s = splstr(); append(u, mp); splx(s); timeout(tick, u, 1); }",
    ),
    cure: "Run the callback inside the perimeter, take one lock in both routines, or have the " +
      "callback do no more than `qenable()`.",
    mended: code(
      "conf.sc_flags = STR_NEW_OPEN | STR_MPSAFE | STR_QSAFETY;",
      "conf.sc_sqlevel = SQLVL_QUEUEPAIR;",
    ),
  },
  "data-race": {
    severity: "error",
    summary: "Any other unordered pair of accesses, one of them a write",
    explanation: [
      "Two routines touch the same memory, at least one writes, and nothing that the platform " +
      "promises puts one before the other. Locks, perimeters, handing over a message, arming a " +
      "callback, enabling a queue, a waiting cancel, sleep and wakeup all give order. Running on the " +
      "same CPU by chance does not, so the bad interleaving need not occur for the race to be found.",
      "To mark a race as deliberate in C, put the comment `/* qsafe: racy */` on the line or alone " +
      "on the line above. In TypeScript, wrap the access in `racy(() => ...)`.",
    ],
    example: code(
      "/* SQLVL_QUEUEPAIR covers one instance; this is shared by all */",
      "static int total;",
      "wput(q, mp) { total++; putnext(q, mp); }",
    ),
    cure: "Widen the level until it covers everything that shares the memory, or take one lock " +
      "round every access.",
    mended: code(
      "s = disable_lock(INTMAX, &total_lock);",
      "total++;",
      "unlock_enable(s, &total_lock);",
      "putnext(q, mp);",
    ),
  },
  "illegal-sleep": {
    severity: "error",
    summary:
      "A call that may sleep, in put, service or a callback, or under a spinlock or raised spl",
    explanation: [
      "Only open and close have a process to put to sleep, and only while they hold no spinlock and " +
      "have not raised the level. The call is reported whether or not it would have slept this time.",
      "On AIX a service procedure may sleep if its module is installed with `STR_Q_NOTTOSPEC`.",
    ],
    example: "wput(q, mp) { entry = kmem_alloc(sizeof *entry, KM_SLEEP); ... }",
    cure: "Use the form that does not wait, and handle its failure; or allocate in open.",
    mended: code(
      "entry = kmem_alloc(sizeof *entry, KM_NOSLEEP);",
      "if (entry == NULL) { freemsg(mp); return 0; }",
    ),
  },
  "wrong-context": {
    severity: "error",
    summary: "A utility used where the platform forbids it",
    explanation: [
      "Each platform limits what each context may call. HP-UX bars most queue utilities from " +
      "callbacks and interrupt handlers, and confines them to the caller's own pair. Solaris wants " +
      "`qprocson()` in open and `qprocsoff()` in close, and bars following `q_next` from a plain " +
      "callback. Everywhere, `copyin()` and its kin need open or close.",
    ],
    example: code("/* HP-UX */", "tick(queue_t *q) { putnext(q, getq(q)); }"),
    cure:
      "Do the work in a context that may: usually, enable the queue and leave it to the service " +
      "procedure.",
    mended: "tick(queue_t *q) { qenable(q); }",
  },
  "spl-imbalance": {
    severity: "error",
    summary: "Returning at another level than on entry",
    explanation: [
      "A routine that returns with the level raised leaves timeouts and interrupts masked on that " +
      "CPU. One that returns with it lowered exposes its caller.",
    ],
    example: code("s = splstr();", "if (u->head == NULL)", "\treturn;", "...", "splx(s);"),
    cure: "Give `splx()` the value that `splstr()` returned, on every path out of the routine.",
    mended: code("s = splstr();", "if (u->head != NULL) {", "\t...", "}", "splx(s);"),
  },
  "unshared-state": {
    severity: "error",
    summary: "A TypeScript module keeps state that CPUs cannot share",
    explanation: [
      "Every simulated CPU loads its own copy of a TypeScript file. A JavaScript variable, array, " +
      "object or Map is therefore one copy for each CPU, is hidden from the race detector, and " +
      "survives from one schedule to the next. A closure exists only on the CPU that made it.",
      "The files are read with the TypeScript compiler before anything runs. Reported: a variable " +
      "that a module's routine changes, one that a process changes and anyone else uses, and a " +
      "closure given as a callback. Constants, tables that are filled as the file loads, and what " +
      "only one process uses are not.",
    ],
    example: code(
      "let sent = 0;",
      'export default module({ name: "count", write: { put(q, mp) { sent++; putnext(q, mp); } } });',
    ),
    cure: "Keep the state of an instance in the module's `state`, and declare globals with " +
      "`shared()`. Make each callback a top-level function, and list it under `callbacks`.",
    mended: code(
      'const totals = shared("totals", { sent: i32 });',
      'export default module({ name: "count", write: { put(q, mp) { totals.sent++; putnext(q, mp); } } });',
    ),
    language: "ts",
  },
  "assertion": {
    severity: "error",
    summary: "Your own ASSERT, panic, thrown error or non-zero exit",
    explanation: [
      "A failed `ASSERT()`, a panic, an error that a routine or a process throws, and a process that " +
      "exits with a status other than 0 each stop the run.",
    ],
    example: code("mp = getq(q);", "ASSERT(mp != NULL);"),
    cure:
      "Replay the schedule to see how the assumption came to be false. Here, a service procedure " +
      "can be run with its queue empty.",
    mended: code("while ((mp = getq(q)) != NULL)", "\t..."),
  },
  "bad-config": {
    severity: "error",
    summary: "Flags or levels that contradict each other",
    explanation: [
      "The module is installed in a way that its platform does not allow, such as with two inner " +
      "perimeters, with `D_MTOUTPERIM` beside `D_MTPERMOD`, or at `SQLVL_ELSEWHERE` with no group name.",
    ],
    example: 'static struct fmodsw fsw = { "mod", &info, D_MP | D_MTQPAIR | D_MTPERMOD };',
    cure: "Choose the one perimeter that covers the state that the routines share.",
    mended: 'static struct fmodsw fsw = { "mod", &info, D_MP | D_MTPERMOD };',
  },
} as const satisfies Record<string, RuleGuide>;

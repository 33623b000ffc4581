/**
 * Faults to plant in the kernel, one at a time, to see that the project's tests catch them.
 *
 * @module
 */

/** One fault: a piece of a file, which must occur exactly once, and what takes its place. */
export interface PlantedFault {
  readonly name: string;
  readonly file: string;
  readonly from: string;
  readonly to: string;
}

function fault(name: string, file: string, from: string, to: string): PlantedFault {
  return { name, file: `runtime/${file}`, from, to };
}

/** Every fault. */
export const PLANTED_FAULTS: readonly PlantedFault[] = [
  fault("a lost back-enable", "os/service.ts", "if (sender !== null) enable(sender, true);", ""),
  fault(
    "> for >= at the high-water mark",
    "streams/band.ts",
    "bytes >= hiwat ||",
    "bytes > hiwat ||",
  ),
  fault(
    "< for <= at the low-water mark",
    "streams/band.ts",
    "return bytes <= lowat;",
    "return bytes < lowat;",
  ),
  fault(
    "a refused canput does not set QWANTW",
    "streams/band.ts",
    "if (q.q_flag & QFULL) q.q_flag |= QWANTW;",
    "",
  ),
  fault(
    "a refused bcanput does not set QB_WANTW",
    "streams/band.ts",
    "band.qb_flag |= QB_WANTW;",
    "",
  ),
  fault(
    "blocks do not count against the marks on Solaris",
    "streams/band.ts",
    " || (countsBlocks && blocks >= hiwat)",
    "",
  ),
  fault(
    "canput looks past a service procedure",
    "streams/flow.ts",
    "q.q_qinfo.qi_srvp === 0 ? nextOn(q.q_next) : null",
    "nextOn(q.q_next)",
  ),
  fault(
    "putq goes ahead of its own band",
    "streams/queue.ts",
    "each.rank < rank",
    "each.rank <= rank",
  ),
  fault(
    "putbq goes behind its own band",
    "streams/queue.ts",
    "next.rank > rank) next =",
    "next.rank >= rank) next =",
  ),
  fault("a dequeue leaves its bytes in the count", "streams/queue.ts", "-mp.countedBytes", "0"),
  fault(
    "getq of an empty queue does not set QWANTR",
    "streams/queue.ts",
    "if (mp === null) q.q_flag |= QWANTR;",
    "if (mp === null) return null;",
  ),
  fault(
    "a flush back-enables nobody",
    "streams/queue.ts",
    "for (const band of bands) relieve(q, band);",
    "",
  ),
  fault("a flush does not free what it removes", "streams/queue.ts", "      freemsg(mp);\n", ""),
  fault(
    "an enable during a service run is lost",
    "os/service.ts",
    "  startServer(q);\n  popFrame(frame);",
    "  popFrame(frame);",
  ),
  fault(
    "a service procedure can overlap itself",
    "os/service.ts",
    "q.server !== null || !q.instance.on",
    "(q.server !== null && !q.inService) || !q.instance.on",
  ),
  fault(
    "a perimeter is left as soon as it is entered",
    "os/perimeter.ts",
    "else syncq.writer = currentTask();",
    "",
  ),
  fault(
    "a service procedure ignores a busy perimeter",
    "os/service.ts",
    "if (cause !== 0) {",
    "if (cause < 0) {",
  ),
  fault(
    "a put overtakes those that are deferred",
    "os/deferral.ts",
    "return obstacle(q, claims) || (q.backlog > 0 || q.draining ? q.addr : 0);",
    "return claims.every(isFree) ? 0 : q.addr;",
  ),
  fault(
    "a service procedure leaves deferred puts behind",
    "os/service.ts",
    "  popFrame(frame);\n  drain();",
    "  popFrame(frame);",
  ),
  fault(
    "a cancel does not wait",
    "os/timeout.ts",
    "if (callout !== null) awaitCallout(callout);",
    "",
  ),
  fault(
    "qprocsoff does not wait",
    "streams/procs.ts",
    "while (instance.active > 0) {",
    "while (instance.active < 0) {",
  ),
];

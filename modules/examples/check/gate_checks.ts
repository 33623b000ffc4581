/**
 * Ioctls, messages and invariants for a C module.
 *
 *     qsafe check modules/examples/c/gate.c modules/examples/check/gate_checks.ts
 */
import { checks, i32, type Observation, struct } from "qsafe";

/** The start of the C structure. */
const Gate = struct("gate", { credit: i32, closing: i32 });

export default checks({
  down: [{ control: "BIND", data: "eth0" }],
  up: [{ data: (fc) => fc.constantFrom("ACK\n", "NAK\n") }],
  invariants: {
    "credit stays in range"({ q }: Observation): boolean {
      const { credit } = Gate.at(q.q_ptr);
      return credit >= 0 && credit <= 3;
    },
    "nothing is lost": ({ down, steady }: Observation): boolean =>
      !steady || down.arrived.length === down.sent.length,
  },
});

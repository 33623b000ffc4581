import assert from "node:assert/strict";
import { contextWith, entryWith, proposed } from "./testing.ts";
import { splice, writersOf } from "./splice.ts";

const OPEN = { do: "open", driver: "mux", push: [] };
const ioctl = (command, stream) => ({ do: "ioctl", command, stream });

/** The scripts that follow from the last of some entries, each as its steps' streams and commands. */
function spliced(...entries) {
  const context = contextWith();
  for (const entry of entries) context.corpus.take({ entry });
  return proposed(splice, entries.at(-1), {}, context)
    .map((steps) =>
      steps.map((step) => `${step.stream ?? 0}:${step.command ?? step.do}`).join(" ")
    );
}

Deno.test("a request that is refused after others is tried from a second stream", () => {
  const steps = [OPEN, ioctl(1), ioctl(2)];
  const moves = (needs) => spliced(entryWith(steps, { needs })).includes("0:open 0:1 1:open 1:2");
  assert.deepEqual([moves([]), moves([{ target: 7, size: 1, step: 2 }])], [false, true]);
});

Deno.test("the writers of a field end at the write, before any step that undoes it", () => {
  const steps = [OPEN, ioctl(1), ioctl(2)];
  const writes = [1, 2].map((step) => ({ field: "state", line: step, step, isFirst: true }));
  assert.deepEqual(writersOf("state", [{ steps, writes }]), [steps.slice(0, 2), steps]);
});

Deno.test("a writer is put before the step that needs it, on each of that script's streams", () => {
  const writer = entryWith([OPEN, ioctl(1)], {
    writes: [{ field: "bound", step: 1, isFirst: true }],
  });
  const needs = [{ target: 7, size: 4, field: "bound", step: 2 }];
  const scripts = spliced(writer, entryWith([OPEN, { ...OPEN, stream: 1 }, ioctl(2)], { needs }));
  for (const writes of ["0:1 1:1", "0:1", "1:1"]) {
    assert.ok(scripts.includes(`0:open 1:open ${writes} 0:2`), writes);
  }
});

Deno.test("a new writer of a field has one run with all the steps that the field has blocked", () => {
  const blocked = [2, 3].map((command) =>
    entryWith([OPEN, ioctl(command)], {
      needs: [{ target: command, size: 1, field: "flags", step: 1 }],
    })
  );
  const writes = [{ field: "flags", step: 1, isFirst: true }];
  const scripts = spliced(...blocked, entryWith([OPEN, ioctl(1)], { writes }));
  assert.equal(scripts[0], "0:open 0:1 0:2 0:3");
});

Deno.test("the first script to leave messages held is followed by each request that changes state", () => {
  const writes = [{ field: "shut", step: 1 }];
  const opener = entryWith([OPEN, ioctl(2)], { writes, changesState: true });
  const follows = (isHolding) =>
    spliced(opener, entryWith([OPEN, ioctl(1)], { isHolding })).includes("0:open 0:1 0:2 0:drain");
  assert.deepEqual([follows(true), follows(false)], [true, false]);
});

Deno.test("a new state gets data before any request that could break the stream", () => {
  const writes = [{ field: "peer", step: 1, isFirst: true }];
  const scripts = spliced(entryWith([OPEN, ioctl(1)], { writes, changesState: true }));
  assert.ok(scripts.some((script) => script.startsWith("0:open 0:1 0:write 0:receive")));
});

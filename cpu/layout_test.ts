import { deepStrictEqual, equal, throws } from "node:assert/strict";
import { array, bool, fieldPath, i16, i32, pointer, struct, u32, u8, watch } from "./layout.ts";
import { attachMemory, createMemory, mem, REGIONS } from "./memory.ts";

const Pair = struct("pair", { low: u8, high: i16 });
const Node = struct("node", {
  flag: bool,
  count: u32,
  next: pointer(() => Node),
  pairs: array(Pair, 2),
  last: u8,
});
const AT = REGIONS.heap.start;

Deno.test("struct() lays fields out as 32-bit C does", () => {
  deepStrictEqual(Node.fields.map(({ offset }) => offset), [0, 4, 8, 12, 20]);
  deepStrictEqual([Pair.size, Node.size], [4, 24]);
  equal(fieldPath(Node, 18, "node"), "node.pairs[1].high");
});

Deno.test("a view reads and writes shared memory, and there is one for each address", () => {
  attachMemory(createMemory());
  const node = Node.at(AT);
  node.count = -1;
  node.next = Node.at(AT + 32);
  node.pairs.get(1).high = -2;
  deepStrictEqual([node.count, mem.i32[(AT + 8) >> 2], mem.i16[(AT + 18) >> 1]], [
    0xffffffff,
    AT + 32,
    -2,
  ]);
  equal(node.next, Node.at(AT + 32));
  equal(node.next.next, null);
});

Deno.test("a view refuses what other CPUs could not see", () => {
  attachMemory(createMemory());
  throws(() => Node.at(AT).typo = 1, /not extensible/);
  throws(() => Node.at(AT).pairs.get(2), /outside an array of 2/);
  throws(() => struct("bad", { count: 0 }), /bad\.count: its type is not a field type/);
});

Deno.test("watch sees each access, with its size, while it is on", () => {
  attachMemory(createMemory());
  const { access } = watch;
  const seen = [];
  Object.assign(watch, { on: true, access: (...args) => seen.push(args) });
  struct("counter", { value: i32 }).at(AT).value++;
  Object.assign(watch, { on: false, access });
  deepStrictEqual(seen, [[AT, 4, false], [AT, 4, true]]);
});

Deno.test("a view stays the same object after another has overlapped it", () => {
  attachMemory(createMemory());
  const [holder, first] = [Node.at(AT + 1024), Node.at(AT)];
  holder.next = first;
  equal(holder.next, first);
  Node.at(AT + 4);
  equal(Node.at(AT), first);
  equal(holder.next, first);
});

import type { AddressSpace, Library } from "../wasm/address_space.ts";
import { stop } from "../wasm/stop.ts";

// The offsets in a list_t, and in a list_node_t.
const OFFSET = 4;
const HEAD = 8;
const NEXT = 0;
const PREVIOUS = 4;

/** The lists of <sys/list.h>, and insque. They lock nothing, so their accesses are the caller's. */
export function listRoutines(space: AddressSpace): Library {
  const nodeOf = (list: number, object: number): number => object + space.load(list + OFFSET);
  const neighbour = (list: number, node: number, way: number): number => {
    const other = space.load(node + way);
    return other === list + HEAD ? 0 : other - space.load(list + OFFSET);
  };
  function join(before: number, after: number): void {
    space.store(before + NEXT, after);
    space.store(after + PREVIOUS, before);
  }
  function insertAfter(before: number, node: number): void {
    join(node, space.load(before + NEXT));
    join(before, node);
  }
  function unlink(node: number): void {
    join(space.load(node + PREVIOUS), space.load(node + NEXT));
  }
  function clear(node: number): void {
    space.writing(node, 8).fill(0);
  }
  function remove(list: number, object: number): number {
    if (object === 0) return 0;
    unlink(nodeOf(list, object));
    clear(nodeOf(list, object));
    return object;
  }
  const isEmpty = (list: number): boolean => space.load(list + HEAD) === list + HEAD;
  const at = (list: number, object: number): number => object ? nodeOf(list, object) : list + HEAD;

  return {
    list_create(list, size, offset): void {
      space.store(list, size);
      space.store(list + OFFSET, offset);
      join(list + HEAD, list + HEAD);
    },
    list_destroy(list): void {
      if (!isEmpty(list)) stop("assertion", "destroys a list that is not empty");
      clear(list + HEAD);
    },
    list_insert_head: (list, object) => insertAfter(list + HEAD, nodeOf(list, object)),
    list_insert_tail: (list, object) =>
      insertAfter(space.load(list + HEAD + PREVIOUS), nodeOf(list, object)),
    list_insert_after: (list, other, object) => insertAfter(at(list, other), nodeOf(list, object)),
    list_insert_before: (list, other, object) =>
      insertAfter(space.load(at(list, other) + PREVIOUS), nodeOf(list, object)),
    list_remove: remove,
    list_remove_head: (list) => remove(list, neighbour(list, list + HEAD, NEXT)),
    list_remove_tail: (list) => remove(list, neighbour(list, list + HEAD, PREVIOUS)),
    list_move_tail(to, from): void {
      if (isEmpty(from)) return;
      join(space.load(to + HEAD + PREVIOUS), space.load(from + HEAD + NEXT));
      join(space.load(from + HEAD + PREVIOUS), to + HEAD);
      join(from + HEAD, from + HEAD);
    },
    list_head: (list) => neighbour(list, list + HEAD, NEXT),
    list_tail: (list) => neighbour(list, list + HEAD, PREVIOUS),
    list_next: (list, object) => neighbour(list, nodeOf(list, object), NEXT),
    list_prev: (list, object) => neighbour(list, nodeOf(list, object), PREVIOUS),
    list_is_empty: isEmpty,
    list_link_init: clear,
    list_link_active: (node) => space.load(node + NEXT) !== 0,
    insque: (node, before) => insertAfter(before, node),
    _insque: (node, before) => insertAfter(before, node),
    remque: unlink,
    _remque: unlink,
  };
}

import { List, ListNode } from "../library/kernel_structs.ts";
import type { AddressSpace, Library } from "../wasm/address_space.ts";
import { stop } from "../wasm/stop.ts";

const next = (node: number): number => ListNode.at(node).list_next;
const previous = (node: number): number => ListNode.at(node).list_prev;
const headOf = (list: number): number => List.at(list).list_head.addr;
const nodeOf = (list: number, object: number): number => object + List.at(list).list_offset;
const objectOf = (list: number, node: number): number =>
  node === headOf(list) ? 0 : node - List.at(list).list_offset;
const isEmpty = (list: number): boolean => next(headOf(list)) === headOf(list);
const at = (list: number, object: number): number => object ? nodeOf(list, object) : headOf(list);
const first = (list: number): number => objectOf(list, next(headOf(list)));
const last = (list: number): number => objectOf(list, previous(headOf(list)));

function join(before: number, after: number): void {
  ListNode.at(before).list_next = after;
  ListNode.at(after).list_prev = before;
}

function insertAfter(before: number, node: number): void {
  join(node, next(before));
  join(before, node);
}

function unlink(node: number): void {
  join(previous(node), next(node));
}

/** The lists of <sys/list.h>, and insque. They lock nothing, so their accesses are the caller's. */
export function listRoutines(space: AddressSpace): Library {
  function clear(node: number): void {
    space.writing(node, ListNode.size).fill(0);
  }
  function remove(list: number, object: number): number {
    if (object === 0) return 0;
    unlink(nodeOf(list, object));
    clear(nodeOf(list, object));
    return object;
  }

  return {
    list_create(list, size, offset): void {
      Object.assign(List.at(list), { list_size: size, list_offset: offset });
      join(headOf(list), headOf(list));
    },
    list_destroy(list): void {
      if (!isEmpty(list)) stop("assertion", "destroys a list that is not empty");
      clear(headOf(list));
    },
    list_insert_head: (list, object) => insertAfter(headOf(list), nodeOf(list, object)),
    list_insert_tail: (list, object) => insertAfter(previous(headOf(list)), nodeOf(list, object)),
    list_insert_after: (list, other, object) => insertAfter(at(list, other), nodeOf(list, object)),
    list_insert_before: (list, other, object) =>
      insertAfter(previous(at(list, other)), nodeOf(list, object)),
    list_remove: remove,
    list_remove_head: (list) => remove(list, first(list)),
    list_remove_tail: (list) => remove(list, last(list)),
    list_move_tail(to, from): void {
      if (isEmpty(from)) return;
      join(previous(headOf(to)), next(headOf(from)));
      join(previous(headOf(from)), headOf(to));
      join(headOf(from), headOf(from));
    },
    list_head: first,
    list_tail: last,
    list_next: (list, object) => objectOf(list, next(nodeOf(list, object))),
    list_prev: (list, object) => objectOf(list, previous(nodeOf(list, object))),
    list_is_empty: isEmpty,
    list_link_init: clear,
    list_link_active: (node) => next(node) !== 0,
    insque: (node, before) => insertAfter(before, node),
    _insque: (node, before) => insertAfter(before, node),
    remque: unlink,
    _remque: unlink,
  };
}

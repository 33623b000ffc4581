/**
 * Solaris's hash tables. Drivers rely on the readers-writer lock inside each, so that is a real one,
 * and orders its users.
 *
 * @module
 */
import { address, i32, unwatchedStruct, type ViewOf } from "../../../cpu/layout.ts";
import { mayAllocateWith } from "../../ddi/messages.ts";
import { rw_enter, rw_exit } from "../../ddi/locks.ts";
import { utility } from "../../ddi/utility.ts";
import { BlockKind, create, release } from "../../memory/heap.ts";
import { KM_NOSLEEP, KM_SLEEP, RW_READER, RW_WRITER } from "../../model/constants.ts";
import { Effect } from "../../model/effects.ts";
import { Lock } from "../../model/structs.ts";
import type { Library, Result } from "../wasm/address_space.ts";
import type { Caller } from "./library.ts";
import * as tables from "./tables.ts";

const [MH_ERR_NOMEM, MH_ERR_DUPLICATE, MH_ERR_NOTFOUND] = [-1, -2, -3];

const Hash = unwatchedStruct("mod_hash", {
  lock: Lock,
  table: address,
  /** The driver's routines for its keys and values, each of which may be 0. */
  compare: address,
  destroyKey: address,
  destroyValue: address,
  /** The KM_ flag with which its entries are allocated. */
  flag: i32,
});
type Hash = ViewOf<typeof Hash>;

const kernelSide = {
  create: utility("mod_hash_create", (details: Partial<Hash>): number => {
    if (!mayAllocateWith(details.flag!)) return 0;
    const table = tables.createTable();
    return Object.assign(create(Hash, BlockKind.Memory), { table }, details).addr;
  }, { effects: Effect.MaySleep }),
  destroy: utility("mod_hash_destroy_hash", (handle: number): void => {
    tables.destroyTable(Hash.at(handle).table);
    release(handle);
  }, { effects: Effect.Retires }),
  entries: utility(
    "mod_hash_walk",
    ({ table }: Hash): number[][] => tables.entries(table).map(({ key, value }) => [key, value]),
  ),
  reserve: utility(
    "mod_hash_reserve",
    (hash: Hash, flag: number = hash.flag): boolean => mayAllocateWith(flag),
    { effects: Effect.MaySleep },
  ),
  insert: utility(
    "mod_hash_insert",
    (hash: Hash, key: number, value: number, isReserved: boolean): number => {
      if (!isReserved && !mayAllocateWith(hash.flag)) return MH_ERR_NOMEM;
      tables.insert(hash.table, key, value);
      return 0;
    },
    { effects: Effect.MaySleep },
  ),
  remove: utility("mod_hash_remove", tables.remove),
};

function locked<T>(handle: number, how: number, body: (hash: Hash) => T): T {
  const hash = Hash.at(handle);
  rw_enter(hash.lock, how);
  const result = body(hash);
  rw_exit(hash.lock);
  return result;
}

/** The routines of <sys/modhash.h>, for keys that are numbers, pointers or of the driver's own kind. */
export function hashRoutines({ space, callBack }: Caller): Library {
  const entryOf = (hash: Hash, key: number): number[] | undefined =>
    kernelSide.entries(hash).find(([each]) =>
      hash.compare === 0 ? each === key : callBack(hash.compare, each, key) === 0
    );
  const withEntry = (
    handle: number,
    how: number,
    key: number,
    use: (entry: number[], hash: Hash) => Result,
  ): number =>
    locked(handle, how, (hash) => {
      const entry = entryOf(hash, key);
      return entry === undefined ? MH_ERR_NOTFOUND : (use(entry, hash), 0);
    });
  function drop(hash: Hash, [key, value]: number[], keepsValue: boolean = false): void {
    kernelSide.remove(hash.table, key);
    if (hash.destroyKey !== 0) callBack(hash.destroyKey, key);
    if (hash.destroyValue !== 0 && !keepsValue) callBack(hash.destroyValue, value);
  }
  const insert = (handle: number, key: number, value: number, reservation: number = 0): number =>
    locked(
      handle,
      RW_WRITER,
      (hash) =>
        entryOf(hash, key)
          ? MH_ERR_DUPLICATE
          : kernelSide.insert(hash, key, value, reservation !== 0),
    );
  const find = (handle: number, key: number, to: number, found: number = 0): number =>
    withEntry(handle, RW_READER, key, ([, value]) => {
      space.storePointer(to, value);
      if (found !== 0) callBack(found, key, value);
    });
  const clear = (handle: number): void =>
    locked(
      handle,
      RW_WRITER,
      (hash) => kernelSide.entries(hash).forEach((entry) => drop(hash, entry)),
    );
  const destroy = (handle: number): void => (clear(handle), kernelSide.destroy(handle));
  const createPlain = (_name: number, _chains: number, destroyValue: number): number =>
    kernelSide.create({ destroyValue, flag: KM_SLEEP });
  function reserve(handle: number, to: number, flag?: number): number {
    const isGranted = kernelSide.reserve(Hash.at(handle), flag);
    // Any word but 0 will do for a reservation.
    space.storePointer(to, isGranted ? handle : 0);
    return isGranted ? 0 : MH_ERR_NOMEM;
  }

  return {
    mod_hash_create_idhash: createPlain,
    mod_hash_create_ptrhash: createPlain,
    mod_hash_create_extended: (
      _name,
      _chains,
      destroyKey,
      destroyValue,
      _hash,
      _data,
      compare,
      flag,
    ) => kernelSide.create({ destroyKey, destroyValue, compare, flag }),
    mod_hash_destroy_hash: destroy,
    mod_hash_destroy_idhash: destroy,
    mod_hash_destroy_ptrhash: destroy,
    mod_hash_clear: clear,
    mod_hash_null_keydtor(): void {},
    mod_hash_null_valdtor(): void {},
    mod_hash_insert: (handle, key, value) => insert(handle, key, value),
    mod_hash_insert_reserve: insert,
    mod_hash_reserve: (handle, to) => reserve(handle, to),
    mod_hash_reserve_nosleep: (handle, to) => reserve(handle, to, KM_NOSLEEP),
    mod_hash_cancel: (_handle, reservation) => space.storePointer(reservation, 0),
    mod_hash_find: (handle, key, to) => find(handle, key, to),
    mod_hash_find_cb: find,
    mod_hash_remove: (handle, key, to) =>
      withEntry(
        handle,
        RW_WRITER,
        key,
        (entry, hash) => (space.storePointer(to, entry[1]), drop(hash, entry, true)),
      ),
    mod_hash_destroy: (handle, key) =>
      withEntry(handle, RW_WRITER, key, (entry, hash) => drop(hash, entry)),
  };
}

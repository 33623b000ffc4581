/**
 * Solaris's hash tables and serializers. Drivers rely on the lock inside each, so that is a real
 * mutex, and orders its users.
 *
 * @module
 */
import { address, bool, unwatchedStruct, type ViewOf } from "../../../cpu/layout.ts";
import { mutex_enter, mutex_exit } from "../../ddi/locks.ts";
import { utility } from "../../ddi/utility.ts";
import { BlockKind, create, release } from "../../memory/heap.ts";
import { Effect } from "../../model/effects.ts";
import { Lock } from "../../model/structs.ts";
import type { Library, Result } from "../wasm/address_space.ts";
import type { Caller } from "./library.ts";
import * as tables from "./tables.ts";

const [MH_ERR_DUPLICATE, MH_ERR_NOTFOUND] = [-2, -3];

/** A table under a lock. A hash has the driver's routines for its keys and values, each of which may be 0. */
const Guarded = unwatchedStruct("mod_hash", {
  lock: Lock,
  table: address,
  compare: address,
  destroyKey: address,
  destroyValue: address,
  /** A serializer's calls are being made; and whoever makes them is then to destroy it. */
  isBusy: bool,
  isDoomed: bool,
});
type Guarded = ViewOf<typeof Guarded>;

const kernelSide = {
  create: utility("mod_hash_create", (routines: Partial<Guarded> = {}): number => {
    const table = tables.createTable();
    return Object.assign(create(Guarded, BlockKind.Memory), { table }, routines).addr;
  }),
  destroy: utility("mod_hash_destroy_hash", (handle: number): void => {
    tables.destroyTable(Guarded.at(handle).table);
    release(handle);
  }, { effects: Effect.Retires }),
  entries: utility(
    "mod_hash_walk",
    ({ table }: Guarded): number[][] => tables.entries(table).map(({ key, value }) => [key, value]),
  ),
  insert: utility("mod_hash_insert", tables.insert),
  remove: utility("mod_hash_remove", tables.remove),
};

function locked<T>(handle: number, body: (guarded: Guarded) => T): T {
  const guarded = Guarded.at(handle);
  mutex_enter(guarded.lock);
  const result = body(guarded);
  mutex_exit(guarded.lock);
  return result;
}

/** The routines of <sys/modhash.h>, for keys that are numbers, pointers or of the driver's own kind. */
export function hashRoutines({ space, callBack }: Caller): Library {
  const entryOf = (hash: Guarded, key: number): number[] | undefined =>
    kernelSide.entries(hash).find(([each]) =>
      hash.compare === 0 ? each === key : callBack(hash.compare, each, key) === 0
    );
  const withEntry = (
    handle: number,
    key: number,
    use: (entry: number[], hash: Guarded) => Result,
  ): number =>
    locked(handle, (hash) => {
      const entry = entryOf(hash, key);
      return entry === undefined ? MH_ERR_NOTFOUND : (use(entry, hash), 0);
    });
  function drop(hash: Guarded, [key, value]: number[], keepsValue: boolean = false): void {
    kernelSide.remove(hash.table, key);
    if (hash.destroyKey !== 0) callBack(hash.destroyKey, key);
    if (hash.destroyValue !== 0 && !keepsValue) callBack(hash.destroyValue, value);
  }
  const insert = (handle: number, key: number, value: number): number =>
    locked(
      handle,
      (hash) =>
        entryOf(hash, key) ? MH_ERR_DUPLICATE : (kernelSide.insert(hash.table, key, value), 0),
    );
  const find = (handle: number, key: number, to: number, found: number = 0): number =>
    withEntry(handle, key, ([, value]) => {
      space.store(to, value);
      if (found !== 0) callBack(found, key, value);
    });
  const clear = (handle: number): void =>
    locked(handle, (hash) => kernelSide.entries(hash).forEach((entry) => drop(hash, entry)));
  const destroy = (handle: number): void => (clear(handle), kernelSide.destroy(handle));
  const createPlain = (_name: number, _chains: number, destroyValue: number): number =>
    kernelSide.create({ destroyValue });
  // An insertion never lacks memory here, so a reservation is only a token.
  const reserve = (handle: number, to: number): void => space.store(to, handle);

  return {
    mod_hash_create_idhash: createPlain,
    mod_hash_create_ptrhash: createPlain,
    mod_hash_create_extended: (_name, _chains, destroyKey, destroyValue, _hash, _data, compare) =>
      kernelSide.create({ destroyKey, destroyValue, compare }),
    mod_hash_destroy_hash: destroy,
    mod_hash_destroy_idhash: destroy,
    mod_hash_destroy_ptrhash: destroy,
    mod_hash_clear: clear,
    mod_hash_null_keydtor(): void {},
    mod_hash_null_valdtor(): void {},
    mod_hash_insert: insert,
    mod_hash_insert_reserve: insert,
    mod_hash_reserve: reserve,
    mod_hash_reserve_nosleep: reserve,
    mod_hash_cancel: (_handle, reservation) => space.store(reservation, 0),
    mod_hash_find: (handle, key, to) => find(handle, key, to),
    mod_hash_find_cb: find,
    mod_hash_remove: (handle, key, to) =>
      withEntry(handle, key, (entry, hash) => (space.store(to, entry[1]), drop(hash, entry, true))),
    mod_hash_destroy: (handle, key) => withEntry(handle, key, (entry, hash) => drop(hash, entry)),
  };
}

/** The routines of <sys/serializer.h>. Whoever finds a serializer idle makes the calls that wait there. */
export function serializerRoutines({ callBack }: Caller): Library {
  /** Takes the oldest call: a routine, a message and an argument, in three entries. */
  function next(handle: number): number[] {
    const [isDoomed, call] = locked(handle, (serializer) => {
      const oldest = kernelSide.entries(serializer).slice(-3).reverse();
      serializer.isBusy = oldest.length > 0;
      return [
        serializer.isDoomed,
        oldest.map(([key]) => kernelSide.remove(serializer.table, key)!),
      ];
    });
    if (isDoomed && call.length === 0) kernelSide.destroy(handle);
    return call;
  }
  return {
    serializer_create: () => kernelSide.create(),
    serializer_destroy(handle): void {
      const isBusy = locked(handle, (serializer) => serializer.isDoomed = serializer.isBusy);
      if (!isBusy) kernelSide.destroy(handle);
    },
    serializer_enter(handle, routine, mp, argument): void {
      const wasBusy = locked(handle, (serializer) => {
        const { table, isBusy } = serializer;
        let [[key] = [0]] = kernelSide.entries(serializer);
        for (const word of [routine, mp, argument]) kernelSide.insert(table, ++key, word);
        serializer.isBusy = true;
        return isBusy;
      });
      for (let call = wasBusy ? [] : next(handle); call.length > 0; call = next(handle)) {
        callBack(call[0], call[1], call[2]);
      }
    },
  };
}

/**
 * The helpers that build DLPI and TPI primitives. They are ordinary module code, so what they touch
 * is checked as the caller's own doing.
 *
 * @module
 */
import { M_PCPROTO, M_PROTO } from "../../model/constants.ts";
import { Message, type Queue } from "../../model/structs.ts";
import type { AddressSpace, Library, Routine } from "../wasm/address_space.ts";
import { bind } from "./streams.ts";
import * as ddi from "../../ddi/mod.ts";

const DL_BIND_ACK = 0x04;
const DL_ERROR_ACK = 0x05;
const DL_OK_ACK = 0x06;
const DL_UDERROR_IND = 0x09;
const DL_PHYS_ADDR_ACK = 0x32;
const DL_NOTIFY_ACK = 0x101;

const T_CONN_IND = 11;
const T_CONN_CON = 12;
const T_DISCON_IND = 13;
const T_ERROR_ACK = 18;
const T_OK_ACK = 19;
const T_UDERROR_IND = 21;
const T_ORDREL_IND = 23;

/** An address or options, which follow the words of a primitive. */
type Bytes = readonly [address: number, length: number];
/** A word of a primitive, or bytes, for which it has two words: their length and their offset. */
type Field = number | Bytes;

function sizeOf(fields: readonly Field[]): number {
  return fields.reduce<number>(
    (sum, each) => sum + (typeof each === "number" ? 4 : 8 + each[1]),
    0,
  );
}

/** Writes a primitive at the start of a block that has room for it. */
function fill(space: AddressSpace, mp: Message, fields: readonly Field[]): Message {
  const start = mp.b_rptr;
  let end = 4 * fields.flat().length;
  const words = fields.flatMap((field) => {
    if (typeof field === "number") return field;
    const [address, length] = field;
    if (length > 0) ddi.bcopy(address, start + end, length);
    end += length;
    return [length, end - length];
  });
  words.forEach((word, index) => space.store(start + 4 * index, word));
  mp.b_wptr = start + end;
  return mp;
}

/** The replies of a data link provider. With no memory for one, each sends M_ERROR instead. */
export function dlpiRoutines(space: AddressSpace): Library {
  const reply = (fieldsOf: (...words: number[]) => Field[], type: number = M_PCPROTO): Routine =>
    bind("qmwwwww", (wq: Queue, old: Message, ...words: number[]): void => {
      const fields = fieldsOf(...words);
      const mp = ddi.mexchange(wq, old, sizeOf(fields), type, -1);
      if (mp !== null) ddi.qreply(wq, fill(space, mp, fields));
    });
  return {
    dlokack: reply((primitive) => [DL_OK_ACK, primitive]),
    dlerrorack: reply((primitive, error, errno) => [DL_ERROR_ACK, primitive, error, errno]),
    dlbindack: reply((sap, address, length, connections, tests) => [
      DL_BIND_ACK,
      sap,
      [address, length],
      connections,
      tests,
    ]),
    dlphysaddrack: reply((address, length) => [DL_PHYS_ADDR_ACK, [address, length]]),
    dluderrorind: reply(
      (address, length, error, errno) => [DL_UDERROR_IND, [address, length], errno, error],
    ),
    dlnotifyack: reply((notifications) => [DL_NOTIFY_ACK, notifications], M_PROTO),
  };
}

/** The messages of a transport provider, which the caller sends. With no memory, each gives NULL. */
export function tpiRoutines(space: AddressSpace): Library {
  /** Turns a request into an acknowledgement of `size` bytes, or frees it. */
  function exchange(old: Message | null, size: number, type: number): Message | null {
    const fits = old !== null && old.b_datap.db_ref === 1 &&
      old.b_datap.db_lim - old.b_datap.db_base >= size;
    const mp = fits ? old : ddi.allocb(size);
    if (old !== null) ddi.freemsg(fits ? ddi.unlinkb(old) : old);
    if (mp === null) return null;
    mp.b_rptr = mp.b_datap.db_base;
    mp.b_wptr = mp.b_rptr + size;
    mp.b_datap.db_type = type;
    return mp;
  }
  function acknowledge(request: Message | null, primitive: number, ...rest: number[]): unknown {
    if (request === null) return null;
    const fields = [primitive, space.load(request.b_rptr), ...rest];
    const mp = exchange(request, sizeOf(fields), M_PCPROTO);
    return mp && fill(space, mp, fields);
  }
  function indicate(data: number, ...fields: Field[]): Message | null {
    const mp = exchange(null, sizeOf(fields), M_PROTO);
    if (mp !== null && data !== 0) mp.b_cont = Message.at(data);
    return mp && fill(space, mp, fields);
  }

  return {
    tpi_ack_alloc: bind("mwww", (old: Message | null, size: number, type: number, primitive) => {
      const mp = exchange(old, size, type);
      if (mp !== null) space.store(mp.b_rptr, primitive);
      return mp;
    }),
    mi_tpi_ok_ack_alloc: bind("m", (mp) => acknowledge(mp, T_OK_ACK)),
    mi_tpi_err_ack_alloc: bind("mww", (mp, ...errors) => acknowledge(mp, T_ERROR_ACK, ...errors)),
    mi_tpi_conn_con: (data, source, length, options, size) =>
      indicate(data, T_CONN_CON, [source, length], [options, size]),
    mi_tpi_conn_ind: (data, source, length, options, size, sequence) =>
      indicate(data, T_CONN_IND, [source, length], [options, size], sequence),
    mi_tpi_discon_ind: (data, reason, sequence) => indicate(data, T_DISCON_IND, reason, sequence),
    mi_tpi_ordrel_ind: () => indicate(0, T_ORDREL_IND),
    mi_tpi_uderror_ind: (destination, length, options, size, error) =>
      indicate(0, T_UDERROR_IND, [destination, length], [options, size], error),
  };
}

import {
  DB_TYPE,
  type Definition,
  M_FLUSH,
  type Message,
  module,
  putnext,
  type Queue,
  SQLVL_NOP,
  STR_MPSAFE,
  STR_NEW_OPEN,
} from "qsafe";
import { mirrored } from "./common.ts";

function pipeput(q: Queue, mp: Message): void {
  const next = DB_TYPE(mp) === M_FLUSH ? mirrored(mp) : mp;
  if (next !== null) putnext(q, next);
}

/** Makes flushing work in a pipe, where one end's write side is the other's read side. Push it first. */
export const pipemod: Definition = module({
  name: "pipemod",
  flags: STR_MPSAFE | STR_NEW_OPEN,
  level: SQLVL_NOP,
  read: { put: pipeput },
  write: { put: pipeput },
});

/**
 * The structures that HP's strdb formats, and their navigation keys.
 *
 * @module
 */

/** In place of a structure's name: a message's bytes. */
export const MESSAGE_DATA = "b_rptr";
/** In place of a structure's name: whatever lies at the address. */
export const PRIVATE_STATE = "private state";

/** A navigation key, the field that it follows, and the structure that it finds. */
export type Route = readonly [key: string, field: string, structure: string];

/** The navigation keys of each structure, in the order in which `:x ?` lists them. */
export const STRUCTURES: ReadonlyMap<string, readonly Route[]> = new Map<string, Route[]>([
  ["streamtab", [
    ["r", "st_rdinit", "qinit"],
    ["w", "st_wrinit", "qinit"],
    ["R", "st_muxrinit", "qinit"],
    ["W", "st_muxwinit", "qinit"],
  ]],
  ["msgb", [
    ["n", "b_next", "msgb"],
    ["p", "b_prev", "msgb"],
    ["m", "b_rptr", MESSAGE_DATA],
    ["c", "b_cont", "msgb"],
    ["d", "b_datap", "datab"],
  ]],
  ["a__datab", [["f", "frtnp", "free_rtn"]]],
  ["datab", [["d", "db_f", "a__datab"]]],
  ["free_rtn", []],
  ["queue", [
    ["i", "q_qinfo", "qinit"],
    ["m", "q_first", "msgb"],
    ["z", "q_last", "msgb"],
    ["n", "q_next", "queue"],
    ["l", "q_link", "queue"],
    ["b", "q_bandp", "qband"],
    ["o", "q_other", "queue"],
    ["p", "q_ptr", PRIVATE_STATE],
  ]],
  ["qband", [["n", "qb_next", "qband"], ["f", "qb_first", "msgb"], ["l", "qb_last", "msgb"]]],
  ["qinit", [["i", "qi_minfo", "module_info"], ["s", "qi_mstat", "module_stat"]]],
  ["module_info", []],
  ["module_stat", []],
  ["strapush", []],
  ["ioc_pad", []],
  ["iocblk", []],
  ["copyreq", [["p", "cq_private", "msgb"]]],
  ["copyresp", [["p", "cp_private", "msgb"]]],
  ["stroptions", []],
]);

/** The structures whose layouts end in fields that are the kernel's alone, and their last public field. */
export const LAST_PUBLIC: ReadonlyMap<string, string> = new Map([
  ["queue", "q_other"],
  ["msgb", "b_pad2"],
  ["datab", "db_size"],
]);

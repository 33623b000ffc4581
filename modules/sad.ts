import {
  address,
  array,
  CopyResp,
  DB_TYPE,
  type Definition,
  driver,
  driverDefault,
  EFAULT,
  EINVAL,
  EPERM,
  FMNAMESZ,
  freemsg,
  getAutopush,
  i32,
  IocBlk,
  isModule,
  M_IOCDATA,
  M_IOCTL,
  MAXAPUSH,
  mcopyin,
  mcopyout,
  type Message,
  miocack,
  miocnak,
  miocpullup,
  peek,
  poke,
  qreply,
  type Queue,
  SAD_GAP,
  SAD_SAP,
  SAD_VML,
  setAutopush,
  SQLVL_QUEUEPAIR,
  STR_MPSAFE,
  STR_NEW_OPEN,
  struct,
  TRANSPARENT,
  u8,
  type ViewOf,
} from "qsafe";
import { Argument, commandOf } from "./common.ts";

const NAME_SIZE = FMNAMESZ + 1;
const MOST_NAMES = 64;

const StrApush = struct("strapush", {
  sap_cmd: i32,
  sap_major: i32,
  sap_minor: i32,
  sap_lastminor: i32,
  sap_npush: i32,
  sap_list: array(u8, MAXAPUSH * NAME_SIZE),
});
type StrApush = ViewOf<typeof StrApush>;

const StrList = struct("str_list", { sl_nmods: i32, sl_modlist: address });

/** The cp_private of a transparent SAD_VML, while its str_list and then its names are copied in. */
const FOR_LIST = 0;
const FOR_NAMES = 1;

function namesAt(start: number, count: number): string[] {
  return Array.from({ length: count }, (_, index) => {
    let name = "";
    for (let at = start + index * NAME_SIZE; name.length < NAME_SIZE && peek(at) !== 0; at++) {
      name += String.fromCharCode(peek(at));
    }
    return name;
  });
}

function set(request: StrApush): number {
  const count = request.sap_npush;
  return setAutopush({
    command: request.sap_cmd,
    major: request.sap_major,
    minor: request.sap_minor,
    lastMinor: request.sap_lastminor,
    modules: namesAt(request.sap_list.addr, count >= 0 && count <= MAXAPUSH ? count : 0),
  });
}

function get(request: StrApush): number {
  const entry = getAutopush(request.sap_major, request.sap_minor);
  if (typeof entry === "number") return entry;
  request.sap_cmd = entry.command;
  request.sap_minor = entry.minor;
  request.sap_lastminor = entry.lastMinor;
  request.sap_npush = entry.modules.length;
  const list = entry.modules.map((name) => name.slice(0, FMNAMESZ).padEnd(NAME_SIZE, "\0")).join(
    "",
  );
  for (let at = 0; at < list.length; at++) poke(request.sap_list.addr + at, list.charCodeAt(at));
  return 0;
}

/** Serves a request whose data has arrived. `replyTo` is the user's address, if it is transparent. */
function serve(q: Queue, mp: Message, replyTo: number | null): void {
  const command = commandOf(mp);
  const { b_rptr: start, b_wptr: end } = mp.b_cont!;
  if (command === SAD_VML) {
    const names = namesAt(start, Math.floor((end - start) / NAME_SIZE));
    return miocack(q, mp, 0, names.every((name) => isModule(name)) ? 0 : 1);
  }
  const error = (command === SAD_SAP ? set : get)(StrApush.at(start));
  if (error !== 0) return miocnak(q, mp, 0, error);
  if (command === SAD_SAP) return miocack(q, mp);
  if (replyTo === null) return miocack(q, mp, StrApush.size);
  mcopyout(mp, 0, StrApush.size, replyTo);
  qreply(q, mp);
}

function begin(q: Queue, mp: Message): void {
  const { ioc_cmd: command, ioc_count: count, ioc_cr: credentials } = IocBlk.at(mp.b_rptr);
  if (![SAD_SAP, SAD_GAP, SAD_VML].includes(command)) return miocnak(q, mp, 0, EINVAL);
  if (command === SAD_SAP && credentials?.cr_uid !== 0) return miocnak(q, mp, 0, EPERM);
  if (count === TRANSPARENT) {
    if (command === SAD_VML) mcopyin(mp, FOR_LIST, StrList.size);
    else mcopyin(mp, Argument.at(mp.b_cont!.b_rptr).value, StrApush.size);
    return qreply(q, mp);
  }
  const error = miocpullup(mp, command === SAD_VML ? Math.max(count, NAME_SIZE) : StrApush.size);
  if (error === 0) serve(q, mp, null);
  else miocnak(q, mp, 0, error);
}

function resume(q: Queue, mp: Message): void {
  const response = CopyResp.at(mp.b_rptr);
  if (response.cp_rval !== 0) return freemsg(mp);
  if (mp.b_cont === null) return miocack(q, mp);
  const saved = Argument.at(response.addr + CopyResp.offsetOf("cp_private")).value;
  if (response.cp_cmd !== SAD_VML || saved === FOR_NAMES) return serve(q, mp, saved);
  const { sl_nmods: count, sl_modlist: names } = StrList.at(mp.b_cont.b_rptr);
  if (count < 1 || count > MOST_NAMES) return miocnak(q, mp, 0, EINVAL);
  if (names === 0) return miocnak(q, mp, 0, EFAULT);
  mcopyin(mp, FOR_NAMES, count * NAME_SIZE, names);
  qreply(q, mp);
}

/** The STREAMS administrative driver: sets and reads autopush entries, and checks module names. */
export const sad: Definition = driver({
  name: "sad",
  major: 74,
  flags: STR_MPSAFE | STR_NEW_OPEN,
  level: SQLVL_QUEUEPAIR,
  write: {
    put(q: Queue, mp: Message): void {
      const type = DB_TYPE(mp);
      if (type === M_IOCTL) begin(q, mp);
      else if (type === M_IOCDATA) resume(q, mp);
      else driverDefault(q, mp);
    },
  },
});

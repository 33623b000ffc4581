import {
  array,
  bcopy,
  canputnext,
  DB_TYPE,
  type Definition,
  driver,
  driverDefault,
  EINVAL,
  ENXIO,
  freemsg,
  getq,
  i16,
  i32,
  i8,
  I_CONSLOG,
  I_ERRLOG,
  I_TRCLOG,
  IocBlk,
  LogCtl,
  M_IOCTL,
  M_PROTO,
  MBLKL,
  type Message,
  miocack,
  miocnak,
  miocpullup,
  putbq,
  putnext,
  type Queue,
  readBytes,
  shared,
  SL_CONSOLE,
  SL_ERROR,
  SL_TRACE,
  SQLVL_MODULE,
  STR_MPSAFE,
  STR_NEW_OPEN,
  strlog as log,
  struct,
  type ViewOf,
} from "qsafe";
import { commandOf } from "./common.ts";

const MOST_FILTERS = 16;
const ROLES: Record<number, number> = {
  [I_ERRLOG]: SL_ERROR,
  [I_TRCLOG]: SL_TRACE,
  [I_CONSLOG]: SL_CONSOLE,
};

/** What a trace logger wants: a module, a unit, and the highest level. -1 stands for any. */
const TraceIds = struct("trace_ids", { ti_mid: i16, ti_sid: i16, ti_level: i8, ti_flags: i16 });

const Logger = struct("logger", {
  /** SL_ERROR, SL_TRACE and SL_CONSOLE. */
  roles: i32,
  delivered: i32,
  filterCount: i32,
  filters: array(TraceIds, MOST_FILTERS),
});
type Logger = ViewOf<typeof Logger>;

const taken = shared("strlog_roles", { roles: i32 });

function isTraced({ filterCount, filters }: Logger, { mid, sid, level }: LogCtl): boolean {
  for (let index = 0; index < filterCount; index++) {
    const { ti_mid, ti_sid, ti_level } = filters.get(index);
    const isUnit = (ti_mid === -1 || ti_mid === mid) && (ti_sid === -1 || ti_sid === sid);
    if (isUnit && (ti_level === -1 || level <= ti_level)) return true;
  }
  return false;
}

function wants(logger: Logger, entry: LogCtl): boolean {
  const roles = logger.roles & entry.flags;
  return roles === SL_TRACE ? isTraced(logger, entry) : roles !== 0;
}

/** Returns 0 or an errno. */
function register(logger: Logger, mp: Message): number {
  const role = ROLES[commandOf(mp)];
  if (role === undefined) return EINVAL;
  if (taken.roles & role) return ENXIO;
  if (role === SL_TRACE) {
    const size = IocBlk.at(mp.b_rptr).ioc_count;
    const count = size / TraceIds.size;
    if (!Number.isInteger(count) || count < 1 || count > MOST_FILTERS) return ENXIO;
    const error = miocpullup(mp, size);
    if (error !== 0) return error;
    bcopy(mp.b_cont!.b_rptr, logger.filters.addr, size);
    logger.filterCount = count;
  }
  taken.roles |= role;
  logger.roles |= role;
  return 0;
}

/** Logs an entry that a process has written. One that is not well formed is dropped. */
function submit(mp: Message): void {
  if (MBLKL(mp) >= LogCtl.size && mp.b_rptr % 4 === 0 && mp.b_cont !== null) {
    const { mid, sid, level, flags } = LogCtl.at(mp.b_rptr);
    log(mid, sid, level, flags, new TextDecoder().decode(readBytes(mp.b_cont)).split("\0")[0]);
  }
  freemsg(mp);
}

/** Delivers what strlog() logs to the error logger, the trace logger and the console logger. */
export const strlog: Definition = driver({
  name: "strlog",
  major: 73,
  flags: STR_MPSAFE | STR_NEW_OPEN,
  level: SQLVL_MODULE,
  hiwat: 8192,
  lowat: 1024,
  state: Logger,
  close(q: Queue<Logger>): void {
    taken.roles &= ~q.state.roles;
  },
  write: {
    put(q: Queue<Logger>, mp: Message): void {
      const type = DB_TYPE(mp);
      if (type === M_PROTO) return submit(mp);
      if (type !== M_IOCTL) return driverDefault(q, mp);
      const error = register(q.state, mp);
      if (error === 0) miocack(q, mp);
      else miocnak(q, mp, 0, error);
    },
  },
  read: {
    service(q: Queue<Logger>): void {
      for (let mp = getq(q); mp !== null; mp = getq(q)) {
        const entry = LogCtl.at(mp.b_rptr);
        if (!wants(q.state, entry)) freemsg(mp);
        else if (!canputnext(q)) return void putbq(q, mp);
        else {
          entry.seq_no = q.state.delivered++;
          putnext(q, mp);
        }
      }
    },
  },
});

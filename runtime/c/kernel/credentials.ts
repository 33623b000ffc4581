/**
 * Credentials, the checks of privilege, and what C code sees of the calling process.
 *
 * @module
 */
import { address, i32, unwatchedStruct, type ViewOf } from "../../../cpu/layout.ts";
import { mem } from "../../../cpu/memory.ts";
import { local } from "../../../cpu/state.ts";
import { utility } from "../../ddi/utility.ts";
import { checkMaySleep } from "../../guards/context_rules.ts";
import {
  allBlocks,
  allocate,
  blockAt,
  BlockKind,
  contentsOf,
  create,
  headerOf,
  release,
} from "../../memory/heap.ts";
import { complain } from "../../model/complaint.ts";
import { Effect } from "../../model/effects.ts";
import { EPERM } from "../../model/errno.ts";
import { emit } from "../../model/events.ts";
import { hasProcess, running, who } from "../../model/frame.ts";
import { kernel } from "../../model/kernel_structs.ts";
import { settings } from "../../model/settings.ts";
import { Credentials, DataBlock } from "../../model/structs.ts";
import { currentProcess } from "../../os/process.ts";
import { Proc, User } from "../library/kernel_structs.ts";
import type { Library, Routine } from "../wasm/address_space.ts";
import { unseen } from "./kernel_memory.ts";
import type { Caller } from "./library.ts";
import { withEffects } from "./streams.ts";

/** A reference to credentials that a module has taken. The kernel's own are not counted. */
export const CredentialHold = unwatchedStruct("cred_hold", {
  next: address,
  credentials: address,
  routine: i32,
  site: i32,
});
export type CredentialHold = ViewOf<typeof CredentialHold>;

/** AIX's getuidx is asked for the real id by this bit. */
const ID_REAL = 2;

const isInProcess = (): boolean => hasProcess(running.frame!.context);

/** The calling process's id, or 0 in a context that has none. */
export function callerPid(): number {
  return isInProcess() ? currentProcess().pid : 0;
}

/** The calling process's credentials, or the kernel's in a context that has none. */
export function callerCredentials(): number {
  return isInProcess() ? currentProcess().credentials : kernel.credentials;
}

/** The holds that have not been given back, newest first. */
export function credentialHolds(): CredentialHold[] {
  const all: CredentialHold[] = [];
  for (let at = kernel.credentialHolds; at !== 0; at = CredentialHold.at(at).next) {
    all.push(CredentialHold.at(at));
  }
  return all;
}

function recordHold(credentials: number): number {
  const hold = create(CredentialHold);
  const routine = running.frame!.routine.id;
  Object.assign(hold, { next: kernel.credentialHolds, credentials, routine, site: local.site });
  kernel.credentialHolds = hold.addr;
  return credentials;
}

const addHold = utility("crhold", recordHold);

/** A copy is the module's to change, and goes with its last hold. */
const duplicate = utility("crdup", (credentials: number): number => {
  checkMaySleep();
  const copy = allocate(Credentials.size, BlockKind.Memory);
  mem.u8.copyWithin(copy, credentials, credentials + Credentials.size);
  // Its holds tell whether it is lost.
  headerOf(copy).owner = null;
  return recordHold(copy);
}, { effects: Effect.MaySleep });

/** Whether a message has a reference, which is not counted. */
function isInMessage(credentials: number): boolean {
  for (const block of allBlocks()) {
    if (block.kind !== BlockKind.Data || block.freed) continue;
    if (DataBlock.at(contentsOf(block)).db_credp === credentials) return true;
  }
  return false;
}

/** Frees a copy that has lost its last reference, after all that each holder did with it. */
function letGo(credentials: number): void {
  if (blockAt(credentials)?.kind !== BlockKind.Memory) return;
  emit.Publish({ key: credentials });
  if (credentialHolds().some((hold) => hold.credentials === credentials)) return;
  if (isInMessage(credentials)) return;
  emit.Observe({ key: credentials, isLast: true });
  release(credentials);
}

/** Takes a reference for the running module, which crfree must give back. Returns the credentials. */
export function holdCredentials(credentials: number): number {
  void Credentials.at(credentials).cr_uid;
  addHold(credentials);
  return credentials;
}

const dropHold = utility("crfree", (credentials: number): void => {
  const holds = credentialHolds();
  const index = holds.findIndex((hold) => hold.credentials === credentials);
  if (index >= 0) {
    if (index === 0) kernel.credentialHolds = holds[index].next;
    else holds[index - 1].next = holds[index].next;
    release(holds[index].addr);
    return letGo(credentials);
  }
  // A module may take a message's reference over.
  if (isInMessage(credentials)) return;
  complain("use-after-free", `${who()} gives crfree() credentials that it does not hold`, {
    notes: ["They will be freed while their process still uses them."],
    help: "call crhold when you keep the pointer, and crfree once for each crhold",
  });
});

/** Fills in this CPU's `struct proc` for the calling process, and returns it. */
function fillProc(
  proc: number,
  credentials: number = callerCredentials(),
  pid: number = callerPid(),
): number {
  unseen(() =>
    Object.assign(Proc.at(proc), { p_pid: pid, p_rcred: credentials, p_cred: credentials })
  );
  return proc;
}

/** Fills in this CPU's u-area as a run begins, and as a process enters an open, close or install routine. */
export function enterUArea(
  u: number,
  proc: number,
  owner: number = callerCredentials(),
  pid: number = callerPid(),
): void {
  unseen(() => {
    const [area, credentials] = [User.at(u), Credentials.at(owner)];
    area.u_error = area.u_acflag = 0;
    area.u_uid = credentials.cr_uid;
    area.u_gid = credentials.cr_gid;
    area.u_ruid = credentials.cr_ruid;
    area.u_rgid = credentials.cr_rgid;
    area.u_procp = fillProc(proc, owner, pid);
    area.u_cred = owner;
  });
}

/** 0 for the superuser, who has every privilege, and EPERM for anyone else, who has none. */
export const checkPrivilege: (credentials: number) => number = (credentials) =>
  Credentials.at(credentials).cr_uid === 0 ? 0 : EPERM;

/** The routines of <sys/cred.h>, <sys/proc.h> and <sys/user.h>. There is one zone, the global one. */
export function credentialRoutines({ space, variable }: Caller): Library {
  const field = (name: keyof Credentials & `cr_${string}`): Routine => (credentials) =>
    Credentials.at(credentials)[name];
  const ofCaller = (routine: Routine): Routine => () => routine(callerCredentials());
  /** AIX and HP-UX ask about the calling process, and leave the error in the u-area. */
  function isCallerPrivileged(): boolean {
    const error = checkPrivilege(callerCredentials());
    if (error !== 0) space.store(variable("u"), error);
    return error === 0;
  }

  return {
    ddi_get_cred: callerCredentials,
    crgetuid: field("cr_uid"),
    crgetgid: field("cr_gid"),
    crgetruid: field("cr_ruid"),
    crgetrgid: field("cr_rgid"),
    crgetsuid: field("cr_uid"),
    crgetsgid: field("cr_gid"),
    crgetzoneid: (credentials) => (void checkPrivilege(credentials), 0),
    getzoneid: () => 0,
    getuidx: (which) => ofCaller(field(which & ID_REAL ? "cr_ruid" : "cr_uid"))(),
    crhold: holdCredentials,
    crref: ofCaller(holdCredentials),
    crgetcred: ofCaller(holdCredentials),
    crdup(credentials): number {
      space.touch(credentials, Credentials.size, false);
      return duplicate(credentials);
    },
    ...withEffects(Effect.Frees, {
      crfree(credentials): void {
        void Credentials.at(credentials).cr_uid;
        dropHold(credentials);
      },
    }),
    drv_priv: checkPrivilege,
    priv_policy: checkPrivilege,
    privcheck: ofCaller(checkPrivilege),
    priv_chk: isCallerPrivileged,
    suser(credentials): number | boolean {
      const { name } = settings.platform;
      if (name === "tru64") return checkPrivilege(credentials);
      return name === "solaris" ? checkPrivilege(credentials) === 0 : isCallerPrivileged();
    },
    ddi_get_pid: callerPid,
    getpid: callerPid,
    __qsafe_curproc: () => fillProc(variable("proc")),
    getuerror: () => space.load(variable("u")),
    setuerror: (error) => space.store(variable("u"), error),
  };
}

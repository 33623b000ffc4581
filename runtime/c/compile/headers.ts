/**
 * qsafe's own headers. Those in fallback/ describe protocols, and simply yield to a vendor's. Those in
 * include/ describe the kernel, and a vendor's are made to agree with them in:
 *
 * - every structure and enumerator. One that the kernel allocates has a member `__spare`, which is
 *   the room for a vendor's other members;
 * - every routine and variable in sys/, each declared `extern` on one line;
 * - the macros between `#pragma qsafe shared` and `#pragma qsafe end`.
 *
 * @module
 */
import * as constants from "../../model/constants.ts";
import * as errno from "../../model/errno.ts";
import * as stropts from "../../model/stropts.ts";
import { MORE_ERRNOS } from "../library/errors.ts";
import { withMembers } from "./members.ts";
import { STANDARD_ALIASES } from "./standard_aliases.ts";

/** Other names that the systems have for a header, or part of it. A file of that name wins. */
const ALIASES: Record<string, string> = {
  ...STANDARD_ALIASES,
  "errno.h": "sys/errno.h",
  "fcntl.h": "sys/fcntl.h",
  "limits.h": "sys/limits.h values.h",
  "poll.h": "sys/poll.h sys/select.h",
  "signal.h": "sys/signal.h sys/siginfo.h",
  "stdarg.h": "sys/va_list.h",
  "stddef.h": "sys/stddef.h sys/null.h",
  "stdint.h": "inttypes.h sys/inttypes.h sys/stdint.h sys/int_types.h sys/int_limits.h " +
    "sys/int_const.h sys/int_fmtio.h",
  "stdlib.h": "malloc.h alloca.h",
  "string.h": "strings.h memory.h",
  "stropts.h": "sys/stropts.h",
  "unistd.h": "sys/unistd.h sched.h",
  "varargs.h": "sys/varargs.h",
  "sys/atomic.h": "atomic.h sys/atomic_op.h",
  "sys/conf.h": "sys/io.h sys/wsio.h",
  "sys/cred.h": "sys/policy.h sys/zone.h sys/priv.h sys/ucred.h",
  "sys/dditypes.h": "sys/ddidmareq.h sys/ddidevmap.h sys/ddi_isa.h sys/nexusdefs.h sys/sunldi.h",
  "sys/debug.h": "sys/assert.h",
  "sys/device.h": "sys/pin.h sys/devinfo.h",
  "sys/err_rec.h": "sys/errids.h",
  "sys/file.h": "sys/open.h sys/model.h",
  "sys/isa_defs.h": "sys/feature_tests.h sys/ccompile.h standards.h sys/stdsyms.h",
  "sys/ksynch.h": "sys/mutex.h sys/rwlock.h sys/condvar.h sys/semaphore.h sys/t_lock.h",
  "sys/lock_def.h": "sys/lock_alloc.h sys/lockname.h",
  "sys/note.h": "note.h sys/sdt.h sys/vtrace.h sys/trchkid.h sys/trcmacros.h",
  "sys/param.h": "sys/pri.h machine/param.h",
  "sys/spinlock.h": "sys/sem_alpha.h sys/semglobal.h sys/mp.h",
  "sys/spl.h": "sys/m_intr.h machine/spl.h",
  "sys/stream.h": "sys/strstat.h sys/strmdep.h sys/strenv.h",
  "sys/sunddi.h": "sys/ddipropdefs.h sys/ddi_impldefs.h sys/esunddi.h " +
    "sys/sunndi.h sys/autoconf.h",
  "sys/sysmacros.h": "sys/mkdev.h",
  "sys/systm.h": "sys/kernel.h sys/kern_svcs.h sys/cpuvar.h sys/disp.h " +
    "sys/buf.h sys/procset.h sys/pcb.h sys/promif.h sys/syspest.h sys/dir.h " +
    "sys/random.h sys/libkern.h sys/sysinfo.h sys/kthread_iface.h sys/systemcfg.h",
  "sys/vnode.h": "sys/vfs.h sys/pathname.h sys/fs/snode.h sys/fstyp.h",
  "sys/vmem.h": "sys/id_space.h",
  "sys/time.h": "time.h sys/time_impl.h",
  "sys/types.h": "sys/types32.h sys/m_types.h sys/machtypes.h sys/wait.h",
};

/** Portable code tells systems apart by these constants, so each is defined only where it belongs. */
const FEATURES: [names: RegExp, condition: string][] = [
  [/^(_?D_|PERIM_)/, "defined __sun"],
  [/^(STR_IS_|STR_SYSV4_OPEN)/, "defined __hpux || defined __osf__"],
  [/^(MGR_IS_MP|STR_MP_OPEN_CLOSE)/, "defined __hpux"],
  [/^STR_/, "defined _AIX"],
  [/^SQLVL_/, "!defined __sun"],
];

const KERNEL_VALUES: Record<string, unknown> = { ...constants, ...stropts };

let headers: Map<string, string> | undefined;

/** The text of each header, by a path such as `include/sys/stream.h`. */
export function builtInHeaders(): ReadonlyMap<string, string> {
  if (headers) return headers;
  headers = new Map([...readFolder("include/"), ...readFolder("fallback/"), ...generated()]);
  for (const [header, aliases] of Object.entries(ALIASES)) {
    for (const alias of aliases.split(" ")) {
      const exists = headers.has(`include/${alias}`) || headers.has(`fallback/${alias}`);
      if (!exists) headers.set(`include/${alias}`, forward(header));
    }
  }
  // Code tests for a system header by the macro that guards it.
  for (const [path, text] of headers) {
    const guard = path.slice(path.indexOf("/")).replace(/\W/g, "_").toUpperCase();
    headers.set(path, `${text}#define ${guard}\n`);
  }
  // HP-UX code is built in a folder beside the kernel's, and includes "../h/stream.h".
  for (const path of [...headers.keys()]) {
    const [, name, file] = /^\w+\/(sys\/(.*))$/.exec(path) ?? [];
    if (name) headers.set(`h/${file}`, forward(name)).set(`include/h/${file}`, forward(name));
  }
  return headers;
}

/** The text of a header in include/ that goes on to a vendor's of the same name, guard and all. */
export function followedByVendors(header: string): string {
  const text = builtInHeaders().get(`include/${header}`)!;
  return `${text.replace(/#define \w+\n$/, "")}#include_next <${header}>\n`;
}

function forward(header: string): string {
  return `#include <${header}>\n`;
}

function readFolder(folder: string): [string, string][] {
  return [...Deno.readDirSync(new URL(`../${folder}`, import.meta.url))]
    .sort((a, b) => a.name < b.name ? -1 : 1)
    .flatMap(({ name, isDirectory }): [string, string][] => {
      if (isDirectory) return readFolder(`${folder}${name}/`);
      const text = Deno.readTextFileSync(new URL(`../${folder}${name}`, import.meta.url));
      return [[folder + name, withMembers(text.replaceAll("\r\n", "\n"))]];
    });
}

/** The kernel's constants, in small headers so that programs see few names. */
function generated(): [string, string][] {
  const groups: Record<string, (name: string) => boolean> = {
    open_flags: (name) => name.startsWith("O_"),
    signals: (name) => name.startsWith("SIG"),
    poll: (name) => name.startsWith("POLL"),
    sad: (name) => /^(SA[DP]_|MAXAPUSH)/.test(name),
    loop: (name) => name.startsWith("LOOP_"),
    qtest: (name) => name.startsWith("QTEST_"),
    stropts: (name) => name in stropts || /^(FLUSH(R|W|RW|BAND)|FMNAMESZ)$/.test(name),
    constants: () => true,
  };
  const grouped = Object.groupBy(
    Object.entries(KERNEL_VALUES),
    ([name]) => Object.keys(groups).find((group) => groups[group](name))!,
  );
  return Object.entries({ ...grouped, errno: Object.entries({ ...MORE_ERRNOS, ...errno }) })
    .map(([group, values]) => [
      `include/qsafe/${group}.h`,
      `#pragma once\n#pragma qsafe shared\n${values!.map(definition).join("")}#pragma qsafe end\n`,
    ]);
}

function definition([name, value]: [string, unknown]): string {
  if (typeof value !== "number") return "";
  const line = `#define ${name} ${name === "TRANSPARENT" ? "(~0UL)" : literal(value)}\n`;
  const [, condition] = FEATURES.find(([names]) => names.test(name)) ?? [];
  return condition ? `#if ${condition}\n${line}#endif\n` : line;
}

function literal(value: number): string {
  return value < 0 ? `(${value})` : value > 0x7fffffff ? `${value}U` : String(value);
}

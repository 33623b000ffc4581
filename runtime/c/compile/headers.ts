/**
 * The headers that C code is compiled against. Those in include/ win over the user's `-I` folders.
 * Those in fallback/ describe protocols and not the kernel, so a vendor's own are better if given.
 *
 * @module
 */
import * as constants from "../../model/constants.ts";
import * as errno from "../../model/errno.ts";
import * as stropts from "../../model/stropts.ts";
import { Condition, DataBlock, Lock, Message, Queue } from "../../model/structs.ts";
import { MORE_ERRNOS } from "../library/errors.ts";

/** Other names that the three systems have for a header, or part of it. A file of that name wins. */
const ALIASES: Record<string, string> = {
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
  "sys/conf.h": "sys/io.h sys/wsio.h sys/moddefs.h sys/mod_conf.h",
  "sys/cred.h": "sys/policy.h sys/zone.h sys/priv.h sys/priv_names.h sys/ucred.h",
  "sys/debug.h": "sys/assert.h",
  "sys/device.h": "sys/sysconfig.h sys/pin.h sys/devinfo.h",
  "sys/file.h": "sys/open.h sys/model.h",
  "sys/isa_defs.h": "sys/feature_tests.h sys/ccompile.h standards.h sys/stdsyms.h",
  "sys/ksynch.h": "sys/mutex.h sys/rwlock.h sys/condvar.h sys/semaphore.h sys/t_lock.h",
  "sys/lock_def.h": "sys/lock_alloc.h sys/lockname.h sys/lockl.h sys/sleep.h",
  "sys/note.h": "note.h sys/sdt.h sys/vtrace.h sys/trchkid.h sys/trcmacros.h",
  "sys/param.h": "sys/pri.h machine/param.h",
  "sys/spinlock.h": "sys/sem_alpha.h sys/semglobal.h sys/mp.h",
  "sys/spl.h": "sys/intr.h sys/m_intr.h machine/spl.h",
  "sys/stream.h": "sys/strstat.h sys/strmdep.h sys/strenv.h",
  "sys/sunddi.h": "sys/dditypes.h sys/ddipropdefs.h sys/ddi_impldefs.h sys/esunddi.h " +
    "sys/sunndi.h sys/autoconf.h",
  "sys/sysmacros.h": "sys/mkdev.h",
  "sys/systm.h": "sys/kernel.h sys/kern_svcs.h sys/proc.h sys/thread.h sys/cpuvar.h sys/disp.h " +
    "sys/buf.h sys/procset.h sys/pcb.h sys/promif.h sys/syspest.h sys/dir.h " +
    "sys/random.h sys/libkern.h sys/sysinfo.h sys/kthread_iface.h",
  "sys/vnode.h": "sys/vfs.h sys/pathname.h sys/fs/snode.h sys/fstyp.h",
  "sys/vmem.h": "sys/id_space.h",
  "sys/time.h": "time.h sys/time_impl.h",
  "sys/types.h": "sys/types32.h sys/m_types.h sys/machtypes.h sys/wait.h",
};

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

function forward(header: string): string {
  return `#include <${header}>\n`;
}

function readFolder(folder: string): [string, string][] {
  return [...Deno.readDirSync(new URL(`../${folder}`, import.meta.url))]
    .sort((a, b) => a.name < b.name ? -1 : 1)
    .flatMap(({ name, isDirectory }): [string, string][] => {
      if (isDirectory) return readFolder(`${folder}${name}/`);
      const text = Deno.readTextFileSync(new URL(`../${folder}${name}`, import.meta.url));
      return [[folder + name, text.replaceAll("\r\n", "\n")]];
    });
}

/** The kernel's constants and sizes, in small headers so that programs see few names. */
function generated(): [string, string][] {
  const groups: Record<string, (name: string) => boolean> = {
    open_flags: (name) => name.startsWith("O_"),
    signals: (name) => name.startsWith("SIG"),
    poll: (name) => name.startsWith("POLL"),
    sad: (name) => /^(SA[DP]_|MAXAPUSH)/.test(name),
    loop: (name) => name.startsWith("LOOP_"),
    stropts: (name) => name in stropts || /^(FLUSH(R|W|RW|BAND)|FMNAMESZ)$/.test(name),
    constants: () => true,
  };
  const grouped = Object.groupBy(
    Object.entries(KERNEL_VALUES),
    ([name]) => Object.keys(groups).find((group) => groups[group](name))!,
  );
  const sizes = [Condition, DataBlock, Lock, Message, Queue]
    .map(({ name, size }): [string, unknown] => [`__QSAFE_SIZEOF_${name}`, size]);
  return Object.entries({ ...grouped, errno: Object.entries({ ...MORE_ERRNOS, ...errno }), sizes })
    .map(([group, values]) => [
      `include/qsafe/${group}.h`,
      "#pragma once\n" + values!.filter(([, value]) => typeof value === "number")
        .map(([name, value]) => `#define ${name} ${literal(value as number)}\n`).join(""),
    ]);
}

function literal(value: number): string {
  return value < 0 ? `(${value})` : value > 0x7fffffff ? `${value}U` : String(value);
}

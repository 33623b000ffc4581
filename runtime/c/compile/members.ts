/**
 * Writes the members of the headers' structures, from the one declaration that each has. A header
 * says `QSAFE_MEMBERS(tag)`, and may add the names that it gives to the spare room:
 * `QSAFE_MEMBERS(msgb, struct queue *b_queue;)`. The text is the same for every machine.
 *
 * @module
 */
import type { FieldType, Layout } from "../../../cpu/layout.ts";
import { LogCtl } from "../../ddi/strlog.ts";
import { Trb, Watchdog } from "../../ddi/timers.ts";
import { OVERLAYS } from "../../model/c_types.ts";
import { InternalError } from "../../model/internal_error.ts";
import * as shared from "../../model/structs.ts";
import * as kernel from "../library/kernel_structs.ts";
import * as user from "../library/user_structs.ts";

type Member = readonly [name: string, type: FieldType];

/** Every structure that a header declares, by its tag. */
export const DECLARED: ReadonlyMap<string, Layout> = new Map(
  Object.values({ ...shared, ...kernel, ...user, LogCtl, Trb, Watchdog })
    .filter((each) => typeof each === "object").map((each) => [each.name, each as Layout]),
);

const SCALARS: Record<string, string> = {
  i8: "char",
  u8: "unsigned char",
  i16: "short",
  u16: "unsigned short",
  i32: "int",
  u32: "unsigned int",
  i64: "long long",
  address: "char *",
};

/** The macro that is defined on the machines where Solaris has 64 bits. */
export const SOLARIS_64 = "__QSAFE_SOLARIS_64";

function declaration(name: string, type: FieldType): string {
  const { inC, element, target } = type;
  if (inC?.endsWith(";")) return inC;
  if (inC) return inC.includes("$") ? `${inC.replace("$", name)};` : `${inC} ${name};`;
  if (element) return declaration(`${name}[${type.size / element.size}]`, element);
  if (target) return `struct ${target().name} *${name};`;
  return `${SCALARS[type.kind] ?? `struct ${(type as Layout).name}`} ${name};`;
}

function lines(members: readonly Member[], spareNames: string): string {
  const own = members.filter(([, type]) => type.isHidden);
  const ownBytes = own.reduce(
    (end, [, { size, align }]) => Math.ceil(end / align) * align + size,
    0,
  );
  return members.flatMap(([name, type]) => {
    if (type.isHidden) {
      return name === own[0][0] ? `int __private[${Math.ceil(ownBytes / 4)}];` : [];
    }
    if (name !== "spare") return declaration(name, type);
    const room = declaration("__spare", type);
    return spareNames ? `union { ${room} struct { ${spareNames} }; };` : room;
  }).join(" ");
}

function membersOf(tag: string, spareNames: string): string {
  const [systemV, solaris] = OVERLAYS.get(tag)?.map((each) => lines(Object.entries(each), "")) ??
    [];
  if (solaris) return `\n#ifdef ${SOLARIS_64}\n${solaris}\n#else\n${systemV}\n#endif\n`;
  const layout = DECLARED.get(tag);
  if (!layout) {
    throw new InternalError(`A header names the structure ${tag}, which is not declared`);
  }
  return lines(layout.fields.map(({ name, type }) => [name, type]), spareNames);
}

/** A header with the members of its structures filled in. No flag packs them. */
export function withMembers(header: string): string {
  const filled = header.replace(
    /QSAFE_MEMBERS\((\w+),?([^()]*)\)/g,
    (_, tag, spareNames) => membersOf(tag, spareNames.trim()),
  );
  return filled === header ? header : `#pragma pack(push, 8)\n${filled}#pragma pack(pop)\n`;
}

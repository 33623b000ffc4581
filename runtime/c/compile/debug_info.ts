import { unescape } from "./ir.ts";

/** A place in a file as the compiler names it. */
export interface Location {
  readonly path: string;
  readonly line: number;
}

/** A variable as the source declares it. */
export interface DeclaredVariable {
  readonly name: string | undefined;
  readonly type: number | undefined;
  readonly location: Location | undefined;
}

/** Answers questions about the source from the debug records of one module. */
export class DebugInfo {
  readonly #records: ReadonlyMap<number, string>;
  #membersByStruct: Map<string, string[]> | undefined;

  constructor(records: ReadonlyMap<number, string>) {
    this.#records = records;
  }

  /** The file and line of an instruction, function or variable. */
  location(id: number | undefined): Location | undefined {
    const line = this.number(id, "line");
    if (!line) return undefined;
    let scope = id;
    while (scope !== undefined && this.number(scope, "file") === undefined) {
      scope = this.number(scope, "scope");
    }
    const file = this.number(scope, "file");
    const name = this.string(file, "filename");
    if (name === undefined) return undefined;
    const folder = this.string(file, "directory");
    return { path: folder && name[0] !== "/" ? `${folder}/${name}` : name, line };
  }

  /** The declaration of a global variable. */
  variable(id: number | undefined): DeclaredVariable {
    const record = this.number(id, "var");
    return {
      name: this.string(record, "name"),
      type: this.number(record, "type"),
      location: this.location(record),
    };
  }

  /** The types of a function's parameters. */
  parameterTypes(id: number | undefined): number[] {
    const list = this.#records.get(this.number(this.number(id, "type"), "types") ?? -1) ?? "";
    // That of its result comes first, as "null" if it is void.
    return [...list.matchAll(/, !(\d+)/g)].map((match) => Number(match[1]));
  }

  /** The size of a type, or 0 if it is unknown. */
  sizeBytes(type: number | undefined): number {
    return (this.number(this.underlying(type), "size") ?? 0) / 8;
  }

  /** The tag of a structure type. */
  tag(type: number | undefined): string | undefined {
    return this.string(this.underlying(type), "name");
  }

  /**
   * The member of a structure that a value is named after. The compiler names the address of
   * member `tail` `%tail`, and adds digits to keep names apart.
   */
  memberNamed(struct: string, value: string): string | undefined {
    this.#membersByStruct ??= this.#indexMembers();
    return (this.#membersByStruct.get(struct) ?? [])
      .filter((member) => value.startsWith(member) && /^\d*$/.test(value.slice(member.length)))
      .sort((a, b) => b.length - a.length)[0];
  }

  /**
   * Spells out a path of member numbers from a type, as `.head.next`, passing through arrays.
   * The compiler leaves out steps to a first member, so a scalar's path is completed with them.
   */
  memberPath(
    type: number | undefined,
    steps: readonly { struct: string; member: number }[],
    isScalar: boolean,
  ): string {
    let path = "";
    let next = 0;
    while (type !== undefined && (next < steps.length || isScalar)) {
      const names = [];
      while (type !== undefined && !this.is(type, "structure_type")) {
        if (this.is(type, "pointer_type") || this.is(type, "union_type")) return path;
        names.push(this.string(type, "name"));
        type = this.number(type, "baseType");
      }
      names.push(this.string(type, "name") ?? "anon");
      const members = this.members(type);
      const number = next < steps.length && names.includes(steps[next].struct)
        ? steps[next++].member
        : 0;
      // Bit-fields share a number, so from the first of them on the numbers say nothing.
      const known = members.slice(0, number + 1);
      if (known.some((member) => this.isBitField(member))) break;
      const name = this.string(members[number], "name");
      if (name) path += `.${name}`;
      type = this.number(members[number], "baseType");
    }
    return path;
  }

  #indexMembers(): Map<string, string[]> {
    const index = new Map<string, string[]>();
    for (const id of [...this.recordsTagged("structure_type"), ...this.recordsTagged("typedef")]) {
      const struct = this.string(id, "name") ?? "anon";
      const members = this.members(this.underlying(id))
        .flatMap((member) => this.string(member, "name") ?? []);
      index.set(struct, [...index.get(struct) ?? [], ...members]);
    }
    return index;
  }

  /** The members of a structure or union. */
  members(type: number | undefined): number[] {
    const list = this.#records.get(this.number(type, "elements") ?? -1) ?? "";
    return [...list.matchAll(/!(\d+)/g)].map((match) => Number(match[1]));
  }

  /** Looks through typedefs and qualifiers. */
  underlying(type: number | undefined): number | undefined {
    while (/DW_TAG_(typedef|const|volatile|atomic)/.test(this.#records.get(type ?? -1) ?? "")) {
      type = this.number(type, "baseType");
    }
    return type;
  }

  /** The records with a DWARF tag. */
  recordsTagged(tag: string): number[] {
    return [...this.#records.keys()].filter((id) => this.is(id, tag));
  }

  /** Whether a basic type is a signed integer. */
  isSigned(type: number | undefined): boolean {
    return this.#records.get(type ?? -1)?.includes("DW_ATE_signed") ?? false;
  }

  /** Whether a member is a bit-field. */
  isBitField(member: number): boolean {
    return this.#records.get(member)!.includes("DIFlagBitField");
  }

  /** Whether a record has a DWARF tag. */
  is(id: number | undefined, tag: string): boolean {
    return this.#records.get(id ?? -1)?.includes(`tag: DW_TAG_${tag}`) ?? false;
  }

  /** The place at which a loop starts. */
  loopStart(loop: number | undefined): number | undefined {
    const start = /^!\{!\d+, !(\d+)/.exec(this.#records.get(loop ?? -1) ?? "");
    return start ? Number(start[1]) : undefined;
  }

  /** A field of a record that holds a number, or refers to another record. */
  number(id: number | undefined, field: string): number | undefined {
    const match = this.#field(id, field, /!?(\d+)/y);
    return match === undefined ? undefined : Number(match);
  }

  /** A field of a record that holds text. */
  string(id: number | undefined, field: string): string | undefined {
    const match = this.#field(id, field, /"([^"]*)"/y);
    return match === undefined ? undefined : unescape(match);
  }

  #field(id: number | undefined, field: string, value: RegExp): string | undefined {
    const record = this.#records.get(id ?? -1) ?? "";
    const at = Math.max(record.indexOf(`(${field}: `), record.indexOf(` ${field}: `));
    value.lastIndex = at + field.length + 3;
    return at < 0 ? undefined : value.exec(record)?.[1];
  }
}

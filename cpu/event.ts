/**
 * Declaring events. A record is four words of heading and four of fields. One declaration gives an
 * event's number and the names of its fields, and from it come both writing and reading.
 *
 * @module
 */

/** The words of one record: kind, CPU and level packed together; task; site; step; the fields. */
export const EVENT_WORDS = 8;
/** Where in a record its site is, and where its fields begin. */
export const SITE_WORD = 2;
export const FIELDS_WORD = 4;

/** How a field is stored. Fields follow one another, from the low end of each word. */
export interface Field<T> {
  readonly form: "word" | "flag" | "byte";
  /** Never set: it only carries the type. */
  readonly type?: T;
}

/** A number in a word of its own. */
export const word: Field<number> = { form: "word" };
/** A truth in a word of its own. It is false if it is left out. */
export const flag: Field<boolean> = { form: "flag" };
/** A number that shares a word with the bytes beside it. */
export const byte: Field<number> = { form: "byte" };

type Fields = Readonly<Record<string, Field<unknown>>>;
type Values<F> = { readonly [K in keyof F]: F[K] extends Field<infer T> ? T : never };
type Flags<V> = { [K in keyof V]: V[K] extends boolean ? K : never }[keyof V];
type Given<V> = Omit<V, Flags<V>> & Partial<V>;

/** Kinds of event, by name. Saved cores hold their numbers and the places of their fields. */
export type Events = Readonly<Record<string, readonly [kind: number, fields: Fields]>>;

/** A record of any of the kinds named. A test of its `kind` tells which fields it has. */
export type EventOf<E extends Events, Name extends keyof E = keyof E> = Name extends unknown
  ? LogEvent & { kind: E[Name][0] } & Values<E[Name][1]>
  : never;

/** A cursor over records. Each declared field is a getter, for the kinds that have it. */
export class LogEvent {
  /** The record's number in its run. */
  index: number = 0;
  kind: number = 0;
  cpu: number = 0;
  spl: number = 0;
  /** The serial of the task that was running. */
  task: number = 0;
  /** A site symbol, or 0. */
  site: number = 0;
  step: number = 0;
  // The words of the fields. The getters are compiled apart, so they could not read a `#` name.
  private a: number = 0;
  private b: number = 0;
  private c: number = 0;
  private d: number = 0;

  /** Moves to record `position` of `words`, whose first record is number `base` of the run. */
  load(words: Int32Array, position: number, base: number = 0): this {
    const at = position * EVENT_WORDS;
    const packed = words[at];
    this.index = base + position;
    this.kind = packed & 0xff;
    this.cpu = packed >> 8 & 0xff;
    this.spl = packed >> 16;
    this.task = words[at + 1];
    this.site = words[at + SITE_WORD];
    this.step = words[at + 3];
    this.a = words[at + FIELDS_WORD];
    this.b = words[at + FIELDS_WORD + 1];
    this.c = words[at + FIELDS_WORD + 2];
    this.d = words[at + FIELDS_WORD + 3];
    return this;
  }

  /** Copies the record to `position` of `words`. */
  store(words: Int32Array, position: number): void {
    const at = position * EVENT_WORDS;
    words[at] = this.kind | this.cpu << 8 | this.spl << 16;
    words[at + 1] = this.task;
    words[at + SITE_WORD] = this.site;
    words[at + 3] = this.step;
    words[at + FIELDS_WORD] = this.a;
    words[at + FIELDS_WORD + 1] = this.b;
    words[at + FIELDS_WORD + 2] = this.c;
    words[at + FIELDS_WORD + 3] = this.d;
  }
}

const WORD_NAMES = "abcd";
const HEADING = Object.keys(new LogEvent());

const declared = new Set<number>();
/** By field: each expression that reads it, with the kinds for which it is right. */
const readers = new Map<string, Map<string, number[]>>();

/** Makes a field's getter. One that is always in the same place tests nothing, and so is free. */
function addReader(name: string, kind: number, expression: string): void {
  const ways = readers.get(name) ?? new Map<string, number[]>();
  readers.set(name, ways.set(expression, [...ways.get(expression) ?? [], kind]));
  const [[usual], ...others] = ways;
  const tests = others.map(([other, kinds]) =>
    `${kinds.map((each) => `this.kind === ${each}`).join(" || ")} ? ${other} : `
  );
  const get = new Function(`return ${tests.join("")}${usual};`) as () => unknown;
  Object.defineProperty(LogEvent.prototype, name, { get, configurable: true });
}

/** For each field: its word, and the source text that reads it and that gives its bits. */
function layOut(fields: Fields): { name: string; place: number; read: string; write: string }[] {
  let bit = 0;
  return Object.entries(fields).map(([name, { form }]) => {
    if (form !== "byte") bit = bit + 31 & ~31;
    const [place, shift] = [bit >> 5, bit & 31];
    if (place >= WORD_NAMES.length || HEADING.includes(name)) {
      throw new RangeError(`A record has no place for the field ${name}`);
    }
    bit += form === "byte" ? 8 : 32;
    const [stored, given] = [`this.${WORD_NAMES[place]}`, `values.${name}`];
    const [read, write] = {
      word: [stored, given],
      flag: [`${stored} !== 0`, `(${given} ? 1 : 0)`],
      byte: [`${stored} >> ${shift} & 0xff`, `${given} << ${shift}`],
    }[form];
    return { name, place, read, write };
  });
}

/** Makes the fields of some events readable, and returns their numbers. */
export function declareEvents<E extends Events>(events: E): { readonly [K in keyof E]: E[K][0] } {
  const kinds = Object.entries(events).map(([title, [kind, fields]]) => {
    if (declared.has(kind)) throw new RangeError(`Event ${kind} is declared twice`);
    declared.add(kind);
    for (const { name, read } of layOut(fields)) addReader(name, kind, read);
    return [title, kind];
  });
  return Object.fromEntries(kinds);
}

/**
 * Makes a function for each kind of event, which gives `append` its number and its four words. Each
 * is compiled from source text, so that it can be inlined and its argument is never built.
 */
export function emittersOf<E extends Events>(
  events: E,
  append: (kind: number, ...words: number[]) => void,
): { readonly [K in keyof E]: (values: Given<Values<E[K][1]>>) => void } {
  const methods = Object.entries(events).map(([title, [kind, fields]]) => {
    const words = Array.from(WORD_NAMES, (): string[] => []);
    for (const { place, write } of layOut(fields)) words[place].push(write);
    return `${title}(values) { append(${kind}, ${words.map((parts) => parts.join("|") || 0)}); }`;
  });
  return new Function("append", `return { ${methods} };`)(append);
}

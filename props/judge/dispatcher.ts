import type { Checker } from "../observe/checker.ts";

/** Many checkers, called as one. */
export type Dispatcher = Required<Pick<Checker, "begin" | "event" | "end">>;

/**
 * Makes a dispatcher that calls checkers in their order. It is compiled from source text, so that each
 * call has a site of its own and can be inlined; in a loop, all would share one that never could be.
 */
export function dispatcherOf(checkers: readonly Checker[]): Dispatcher {
  const calls = (call: string, takesPart: (checker: Checker) => unknown): string =>
    checkers.map((checker, index) => takesPart(checker) ? `c${index}.${call};` : "").join("");
  const cases = [...new Set(checkers.flatMap(({ events }) => events))].map((kind) =>
    `case ${kind}: ${calls("event(event)", ({ events }) => events.includes(kind))} return;`
  );
  return new Function(
    ...checkers.map((_, index) => `c${index}`),
    `return {
      begin() { ${calls("begin()", ({ begin }) => begin)} },
      event(event) { switch (event.kind) { ${cases.join("\n")} } },
      end(ending) { ${calls("end(ending)", ({ end }) => end)} },
    };`,
  )(...checkers);
}

/**
 * Which lines of C have run, and what stood in the way of those that have not.
 *
 * @module
 */
import type { CImage } from "../../runtime/c/wasm/image.ts";
import type { Site } from "../../runtime/model/site.ts";
import { blocksBehind, firstBlocks } from "./flow_graph.ts";

/** The lines of one file that have code, in order. */
export interface FileLines {
  file: string;
  ran: number[];
  missed: number[];
}

/** Code that did not run, and has one way in. */
export interface Stretch extends Site {
  /** The function that it starts in. */
  function: string;
  /** Its lines, with those of the functions that only it calls. */
  lines: number;
  /** The test that always went the other way. Without one, nothing that ran leads to the function. */
  guard?: Site;
}

/** The coverage of some C. */
export interface LineCoverage {
  lines: { ran: number; total: number };
  files: FileLines[];
  /** The largest first. */
  stretches: Stretch[];
}

type Code = Pick<CImage, "blocks" | "sites">;

const MOST_STRETCHES = 20;

function keyOf({ file, line }: Site): string {
  return `${line}:${file}`;
}

/** Counts lines. One that is in both lists has run. */
export function countLines(
  ran: readonly Site[],
  others: readonly Site[],
): Omit<LineCoverage, "stretches"> {
  const [hits, rest] = [ran, others].map((sites) => Map.groupBy(sites, ({ file }) => file));
  const numbers = (sites: Site[] = []): Set<number> =>
    new Set(sites.map(({ line }) => line).sort((a, b) => a - b));
  const files = [...new Set([...hits.keys(), ...rest.keys()])].sort().map((file) => {
    const lines = numbers(hits.get(file));
    return { file, ran: [...lines], missed: [...numbers(rest.get(file)).difference(lines)] };
  });
  const sum = (of: (each: FileLines) => number[]): number =>
    files.reduce((total, each) => total + of(each).length, 0);
  const count = sum((each) => each.ran);
  return { lines: { ran: count, total: count + sum((each) => each.missed) }, files };
}

function stretchesOf({ blocks, sites }: Code, ran: ReadonlySet<number>): Stretch[] {
  const placeOf = (index: number): Site => ({ file: sites[index].file, line: sites[index].line });
  const linesRun = new Set(
    [...ran].flatMap((block) => blocks[block].lines.map((at) => keyOf(sites[at]))),
  );
  const taken = new Set(ran);
  /** The blocks that one leads to, apart from those that are accounted for. */
  const beyond = (start: number): Set<number> =>
    blocksBehind({ blocks }, start, (block) => !taken.has(block));
  const missedIn = (some: Set<number>): Site[] =>
    [...some].flatMap((block) => blocks[block].lines.map(placeOf)).filter((site) =>
      !linesRun.has(keyOf(site))
    );

  const guarded = [...ran].sort((a, b) => a - b).flatMap((block) => {
    const { successors, guard } = blocks[block];
    return successors.map((start) => ({
      start,
      guard: guard === undefined ? undefined : placeOf(guard),
    }));
  });
  const entries = firstBlocks({ blocks }).map((start) => ({ start, guard: undefined }));
  // Code that two stretches lead to counts for the larger.
  return [guarded.filter(({ guard }) => guard), entries].flatMap((ways) =>
    ways.map((way) => ({ ...way, size: beyond(way.start).size })).sort((a, b) => b.size - a.size)
      .flatMap(({ start, guard }): Stretch[] => {
        const some = beyond(start);
        for (const block of some) taken.add(block);
        const missed = missedIn(some);
        const lines = new Set(missed.map(keyOf)).size;
        return lines === 0
          ? []
          : [{ ...missed[0], function: blocks[start].function, lines, guard }];
      })
  ).sort((a, b) => b.lines - a.lines).slice(0, MOST_STRETCHES);
}

/** The coverage of some C, given the blocks that ran. */
export function lineCoverage(code: Code, blocks: Iterable<number>): LineCoverage {
  const ran = new Set(blocks);
  const linesOf = (hasRun: boolean): Site[] =>
    code.blocks.filter((_, block) => ran.has(block) === hasRun)
      .flatMap(({ lines }) => lines.map((index) => code.sites[index]));
  return { ...countLines(linesOf(true), linesOf(false)), stretches: stretchesOf(code, ran) };
}

/** Joins the coverage of searches of the same code. A stretch stays if none of them entered it. */
export function joinLines(parts: readonly LineCoverage[]): LineCoverage {
  const all = (which: "ran" | "missed"): Site[] =>
    parts.flatMap(({ files }) => files)
      .flatMap((each) => each[which].map((line) => ({ file: each.file, line })));
  const ran = new Set(all("ran").map(keyOf));
  const largestFirst = parts.flatMap(({ stretches }) => stretches)
    .filter((stretch) => !ran.has(keyOf(stretch))).sort((a, b) => b.lines - a.lines);
  // Of two accounts of one stretch the smaller is kept, since the rest of the other has run.
  const stretches = [...new Map(largestFirst.map((each) => [keyOf(each), each])).values()];
  return {
    ...countLines(all("ran"), all("missed")),
    stretches: stretches.sort((a, b) => b.lines - a.lines).slice(0, MOST_STRETCHES),
  };
}

/**
 * Walks the kernel's own tables as a core is taken. What it finds is stored in the core, so a later
 * release need not know how this one's kernel kept them.
 *
 * @module
 */
import { control, Ending } from "../../cpu/state.ts";
import { QREADR } from "../../runtime/model/constants.ts";
import { kernel } from "../../runtime/model/kernel_structs.ts";
import { type Link, type OpenStream, type Pair, PIPE, type Survey } from "./core.ts";
import type { Image, Struct } from "./image.ts";
import { tablesOf } from "./tables.ts";

function pairOf(instance: Struct): Pair {
  return {
    name: instance.follow("module")?.symbol("name") ?? "",
    rq: instance.number("rq"),
    wq: instance.follow("rq")?.number("q_other") ?? 0,
  };
}

/** What lies below a stream's head, top down, up to where a pipe or a weld leaves the stream. */
function membersOf(stream: Struct, head: Struct): Struct[] {
  const members: Struct[] = [];
  for (const q of head.follow("rq")?.follow("q_other")?.list("q_next", "q_next") ?? []) {
    const instance = q.follow("instance");
    if (instance?.number("stream") !== stream.address || q.number("q_flag") & QREADR) break;
    members.push(instance);
  }
  return members;
}

/** The links under a stream of a multiplexor, or with no stream its persistent ones. */
function linksOf(roots: Struct, mux: number, upper: number = 0): Link[] {
  return (roots.follow("head", "strtables")?.list("links") ?? [])
    .filter((link) => link.number("mux") === mux && link.number("upper") === upper)
    .sort((a, b) => b.number("id") - a.number("id"))
    .map((link) => {
      const lower = link.follow("file")?.follow("stream");
      const driver = lower?.follow("driver");
      return {
        driver: driver?.symbol("name") ?? PIPE,
        major: driver?.number("major") ?? 0,
        minor: lower?.number("minor") ?? 0,
      };
    });
}

function streamsOf(roots: Struct): OpenStream[] {
  let pipeEnds = 0;
  return roots.list("streams").reverse().flatMap((stream) => {
    const head = stream.follow("head");
    if (head === undefined) return [];
    const driver = stream.follow("driver");
    const members = membersOf(stream, head);
    const bottom = members.find((each) => driver && each.number("module") === driver.address);
    return [{
      driver: driver?.symbol("name") ?? PIPE,
      minor: driver ? stream.number("minor") : pipeEnds++,
      address: stream.address,
      head: pairOf(head),
      modules: members.filter((each) => each !== bottom).map(pairOf),
      bottom: bottom && pairOf(bottom),
      links: linksOf(roots, stream.number("driver"), stream.address),
    }];
  });
}

/** Surveys the memory of this release's kernel. */
export function surveyOf(image: Image, cpus: number): Survey {
  const roots = image.at("kernel", kernel.addr)!;
  const registers = image.at("control", control.addr)!;
  return {
    // A run that meets its step limit has counted a step that it never takes.
    step: registers.number("step") - (registers.number("ending") === Ending.StepLimit ? 1 : 0),
    tick: registers.number("now"),
    drivers: roots.list("dmodsw").map((each) => ({
      name: each.symbol("name"),
      major: each.number("major"),
      links: linksOf(roots, each.address),
    }))
      .sort((a, b) => a.major - b.major),
    modules: roots.list("fmodsw").reverse().map((each) => each.symbol("name")),
    streams: streamsOf(roots),
    tables: tablesOf({ image, roots, registers, cpus }),
  };
}

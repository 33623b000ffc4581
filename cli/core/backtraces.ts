/**
 * The calls of C that are under way as a core is taken, with the memory of their variables.
 *
 * @module
 */
import { control, processors } from "../../cpu/state.ts";
import { renumbered } from "../../props/job/inventory.ts";
import { type CImage, FRAME_LINK_BYTES } from "../../runtime/c/wasm/image.ts";
import type { Backtrace, CallFrame, Segment } from "./core.ts";
import type { Image, Struct } from "./image.ts";
import { taskText } from "./names.ts";

const MOST_FRAMES = 200;

/** Reads the frames of each task from a machine's whole memory. Those on a CPU come first, the running one foremost. */
export function backtracesOf(
  live: Image,
  code: CImage | undefined,
  cpus: number,
): [Backtrace[], Segment[]] {
  const firstType = live.dictionary.layouts.findIndex(({ compiled }) => compiled);
  const segments: Segment[] = [];
  function framesOf(task: Struct): CallFrame[] {
    const frames: CallFrame[] = [];
    for (let end = task.number("frame"); end !== 0 && frames.length < MOST_FRAMES;) {
      const link = live.at("c_frame", end - FRAME_LINK_BYTES);
      const callee = link && code?.functions[link.number("function")];
      if (!callee) break;
      const locals = callee.locals.map(({ name, below, type, isArgument }) => (
        {
          name,
          address: end - below,
          size: type.size,
          type: renumbered(type, firstType, live.arch),
          isArgument,
        }
      ));
      const start = Math.min(end, ...locals.map(({ address }) => address));
      segments.push({ start, bytes: live.bytes(start, end - start).slice() });
      const { file, line } = code!.sites[link.number("site")] ?? code!.sites[callee.site];
      if (callee.siteCount > 0) frames.push({ function: callee.name, file, line, locals });
      end = link.number("caller");
    }
    return frames;
  }
  const registers = live.at("control", control.addr)!;
  const holder = registers.number("batonHolder");
  const onCpus = processors.slice(0, cpus).flatMap(({ addr }, cpu) =>
    live.at("cpu", addr)!.list("top", "below").map((task) => ({ cpu, task }))
  )
    .sort((a, b) => +(b.cpu === holder) - +(a.cpu === holder));
  const asleep = registers.list("tasks").filter(({ address }) =>
    !onCpus.some(({ task }) => task.address === address)
  );
  const backtraces = [...onCpus, ...asleep.map((task) => ({ cpu: undefined, task }))]
    .map(({ cpu, task }) => ({ cpu, task: taskText(task), frames: framesOf(task) }));
  return [backtraces.filter(({ frames }) => frames.length > 0), segments];
}

/**
 * The chain of each task's C frames, for the debugger. It is kept only in a traced run.
 *
 * @module
 */
import { address, i32, unwatchedStruct } from "../../../cpu/layout.ts";
import { local } from "../../../cpu/state.ts";
import { FRAME_LINK_BYTES } from "../wasm/image.ts";

/** The last bytes of a frame. A frame is known by its end, and `function` and `site` are indexes in the image. */
const Link = unwatchedStruct("c_frame", { caller: address, function: i32, site: i32 });

/** Notes the site that the innermost frame of the running task has come to. */
export function markFrame(site: number): void {
  const end = local.cpu.top?.frame;
  if (end) Link.at(end - FRAME_LINK_BYTES).site = site;
}

/** Starts a frame. */
export function pushLink(end: number, index: number, site: number): void {
  const task = local.cpu.top!;
  Object.assign(Link.at(end - FRAME_LINK_BYTES), { caller: task.frame, function: index, site });
  task.frame = end;
}

/** Ends one. */
export function popLink(end: number): void {
  local.cpu.top!.frame = Link.at(end - FRAME_LINK_BYTES).caller;
}

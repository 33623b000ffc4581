/**
 * The IR that is added to every file: the host's hooks, and the small routines that rewritten code
 * calls. A file numbers its own functions, blocks and tests from 0, and these routines add where it
 * stands in the image. So an edit to one file does not change the code of another.
 *
 * @module
 */
import { FIRST_EXTERNAL, Gate, MAY_SLEEP } from "../wasm/image.ts";
import type { Lowering } from "./lowering.ts";

/** A caller that passes too few arguments leaves zeros for the rest, up to this size. */
export const MIN_ARGUMENT_BYTES = 64;

/** The arguments that the host can pass to a C function. */
const ENTRY_WORDS = [0, 1, 2, 3, 4, 5];

const HOOKS = `
declare i32 @qs.enter(ptr, ptr, ptr, i32)
declare void @qs.grow(ptr, ptr, i32)
declare void @qs.gap(ptr, i32)
declare void @qs.leave(ptr, i32)
declare void @qs.mark(i32)
declare void @qs.loop(i32)
declare void @qs.read(ptr, i32, i32, i32)
declare void @qs.follow(ptr, i32, i32, i32)
declare void @qs.write(ptr, i32, i32, i32)
declare void @qs.atomic(ptr, i32, i32, i32)
declare void @qs.copy(ptr, ptr, i32)
declare void @qs.index(i32, i32, i32)
declare void @qs.struct(ptr, i32)
declare void @qs.compare(ptr, i32, i32)
declare void @qs.drop(ptr, i32)
declare i32 @qs.host(ptr, ptr, i32, i32)
declare i32 @qs.pending()
declare i32 @qs.wait()
declare void @qs.resume(i32)
`;

/** The routine behind every call that is not to a known C function. */
const CALL = `
define internal i32 @qs.call(ptr %routine, ptr %arguments, i32 %site, i32 %pointers) #0 {
entry:
  %number = ptrtoint ptr %routine to i32
  %slot = sub i32 %number, 1
  %inTable = icmp ult i32 %slot, ${FIRST_EXTERNAL - 1}
  br i1 %inTable, label %table, label %host
table:
  call void @qs.mark(i32 %site)
  %direct = call i32 %routine(ptr %arguments, i32 %site)
  ret i32 %direct
host:
  %result = call i32 @qs.host(ptr %routine, ptr %arguments, i32 %site, i32 %pointers)
  %maySleep = icmp eq i32 %result, ${MAY_SLEEP}
  br i1 %maySleep, label %ask, label %done
ask:
  %pending = call i32 @qs.pending()
  %sleeps = icmp ne i32 %pending, 0
  br i1 %sleeps, label %sleep, label %done
sleep:
  %late = call i32 @qs.wait()
  call void @qs.resume(i32 %pending)
  ret i32 %late
done:
  ret i32 %result
}
`;

const CLEAR_ARGUMENTS = Array.from(
  { length: MIN_ARGUMENT_BYTES / 8 },
  (_, index) =>
    `%pair${index} = getelementptr inbounds i64, ptr %arguments, i32 ${index}
  store i64 0, ptr %pair${index}`,
).join("\n");

/** The body of a routine that does something only while a gate is open. */
function gated(gate: Gate, action: string): string {
  return `entry:
  %at = getelementptr i8, ptr @qs.gates, i32 ${gate}
  %gate = load i8, ptr %at
  %isOpen = icmp ne i8 %gate, 0
  br i1 %isOpen, label %open, label %done
open:
  ${action}
  br label %done
done:
  ret void`;
}

/** What is added to the file with this number. The host gives the addresses that it imports. */
export function support(file: number, lowering: Lowering): string {
  return `${HOOKS}${CALL}
@qs.gates = external global i8
@qs.functions.${file} = external global i8
@qs.blocks.${file} = external global i8
@qs.tests.${file} = external global i8
define internal i32 @qs.start(ptr %arguments, i32 %index, i32 %caller) #0 {
entry:
  %stack = call ptr @llvm.stacksave.p0()
  %function = getelementptr i8, ptr @qs.functions.${file}, i32 %index
  %sites = call i32 @qs.enter(ptr %stack, ptr %arguments, ptr %function, i32 %caller)
  ${CLEAR_ARGUMENTS}
  ret i32 %sites
}
define internal void @qs.block(i32 %index) #0 {
entry:
  %flag = getelementptr i8, ptr @qs.blocks.${file}, i32 %index
  store i8 1, ptr %flag
  ret void
}
define internal void @qs.test(i32 %index, i32 %left, i32 %right) #0 {
${
    gated(
      Gate.Comparing,
      `%test = getelementptr i8, ptr @qs.tests.${file}, i32 %index
  call void @qs.compare(ptr %test, i32 %left, i32 %right)`,
    )
  }
}
define internal void @qs.overwrite(ptr %variable, i32 %site) #0 {
${gated(Gate.Tracing, "call void @qs.drop(ptr %variable, i32 %site)")}
}
${file === 0 ? invoke(lowering) : ""}
attributes #0 = { noinline nounwind optnone "target-features"="+atomics,+bulk-memory,+mutable-globals,+sign-ext" }
`;
}

/** The host's way in. It passes each word as a pointer, which is right for a small integer too. */
function invoke(lowering: Lowering): string {
  for (const index of ENTRY_WORDS) {
    const slot = lowering.rawValue(
      `getelementptr i8, ptr %arguments, i32 ${index * lowering.layout.pointerBytes}`,
    );
    lowering.add(`store ptr %word${index}, ptr ${slot}`);
  }
  return `
define protected i32 @qs.invoke(ptr %routine, i32 %site, ${
    ENTRY_WORDS.map((index) => `ptr %word${index}`)
  }) #0 {
entry:
  %arguments = alloca [${MIN_ARGUMENT_BYTES} x i8], align 16
  %stack = call ptr @llvm.stacksave.p0()
  call void @qs.grow(ptr %stack, ptr %stack, i32 %site)
  ${CLEAR_ARGUMENTS}
  ${lowering.take().join("\n")}
  %result = call i32 @qs.call(ptr %routine, ptr %arguments, i32 %site, i32 0)
  ret i32 %result
}
`;
}

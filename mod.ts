/**
 * qsafe's API for modules, drivers and scenarios. Import it as "qsafe".
 *
 * @module
 */
export { address, array, bool, i16, i32, i8, pointer, struct, u16, u32, u8 } from "./cpu/layout.ts";
export { long, size_t as size } from "./cpu/layout.ts";
export type { ArrayView, FieldType, Layout, View, ViewOf } from "./cpu/layout.ts";
export { assertSafe, check, fuzz } from "./cli/check/api.ts";
export type { SearchOptions, SearchReport, Source } from "./cli/check/api.ts";
export { checks } from "./props/workload/checks.ts";
export type * from "./props/workload/checks.ts";
export { cStruct, cValue } from "./runtime/c/wasm/names.ts";
export type { Member, Members } from "./runtime/c/wasm/names.ts";
export * from "./runtime/model/constants.ts";
export * from "./runtime/ddi/mod.ts";
export { driver, module, shared } from "./runtime/ts/definition.ts";
export type { Declaration, Definition, Side } from "./runtime/ts/definition.ts";
export * from "./runtime/ts/str_install.ts";
export type { Limits } from "./runtime/streams/qinit.ts";
export * from "./runtime/model/errno.ts";
export * from "./runtime/head/mod.ts";
export { scenario } from "./runtime/ts/scenario.ts";
export type { ProcessBody, Scenario, ScenarioDeclaration } from "./runtime/ts/scenario.ts";
export * from "./runtime/model/stropts.ts";
export * from "./runtime/model/structs.ts";

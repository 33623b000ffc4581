/**
 * qsafe's API for modules, drivers and scenarios. Import it as "qsafe".
 *
 * @module
 */
export { address, array, bool, i16, i32, i8, pointer, struct, u16, u32, u8 } from "./cpu/layout.ts";
export type { ArrayView, FieldType, Layout, View, ViewOf } from "./cpu/layout.ts";
export { assertSafe, check, fuzz } from "./cli/check/api.ts";
export type { SearchOptions, SearchReport, Source } from "./cli/check/api.ts";
export { checks } from "./props/check/checks.ts";
export type * from "./props/check/checks.ts";
export * from "./runtime/constants.ts";
export * from "./runtime/ddi/mod.ts";
export { driver, module, shared } from "./runtime/definition.ts";
export type { Declaration, Definition, Limits, Side } from "./runtime/definition.ts";
export * from "./runtime/errno.ts";
export * from "./runtime/head/mod.ts";
export { scenario } from "./runtime/scenario.ts";
export type { ProcessBody, Scenario, ScenarioDeclaration } from "./runtime/scenario.ts";
export * from "./runtime/stropts.ts";
export * from "./runtime/structs.ts";

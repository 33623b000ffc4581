/**
 * Telling from a file's text whether it is worth loading the compiler for.
 *
 * @module
 */
import { withoutComments } from "../../../runtime/c/wasm/source_text.ts";
import { Effect, hasEffect } from "../../../runtime/model/effects.ts";
import "../../../runtime/ddi/mod.ts";

/** Whether a utility is given a function to call later. */
export function takesCallback(name: string = ""): boolean {
  return hasEffect(name, Effect.TakesCallback);
}

const SIGNS = [
  // A variable, or a class with static fields, at the top of a file.
  /^(export\s+)?(let|var)\s|^\s*static\s/m,
  // A constant there that may be a container.
  /^(export\s+)?const\s+[^=]+=\s*(?!(async|function|struct|shared|module|driver|scenario)\b)([[{]|new\s|[\w$.]+\s*[(<])/m,
  // A module or scenario that is made inside a function, whose variables it may close over.
  /(^[ \t].*|=>.*)\b(module|driver|scenario)\s*(<.*>)?\(/m,
];

const CALL = /\b(\w+)\s*\(/g;

function mayPassClosure(code: string): boolean {
  return code.matchAll(CALL).some(({ 1: name, index }) => {
    if (!takesCallback(name)) return false;
    const call = code.slice(index).split(";", 1)[0];
    const isLocalFunction = (word: string): boolean =>
      new RegExp(`[^\\n]\\s(function\\s+${word}\\b|const\\s+${word}\\s*=[^;]*(=>|function\\b))`)
        .test(code.replace(/^(export|async)\s+/gm, "").replace(/\n/g, "\n\n"));
    return /=>|\bfunction\b|\.bind\(/.test(call) ||
      call.match(/[A-Za-z_]\w*/g)!.some(isLocalFunction);
  });
}

/** Whether a file could break the rule. It errs towards yes, and needs no compiler. */
export function mayKeepState(source: string): boolean {
  const code = withoutComments(source);
  return SIGNS.some((sign) => sign.test(code)) || mayPassClosure(code);
}

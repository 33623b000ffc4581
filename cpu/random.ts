/**
 * The run's random numbers. Their state is shared, so the CPU that holds the baton draws the next.
 *
 * @module
 */
import { control } from "./state.ts";

const GOLDEN = 0x9e3779b9;

/** Scrambles a word, so that neighbouring inputs give unrelated outputs. */
function scramble(word: number): number {
  word = Math.imul(word ^ word >>> 16, 0x21f0aaad);
  word = Math.imul(word ^ word >>> 15, 0x735a2d97);
  return (word ^ word >>> 15) >>> 0;
}

/** Derives the seed of item `index` from the seed of a whole search. */
export function deriveSeed(seed: number, index: number): number {
  return scramble(scramble(seed + scramble(seed / 2 ** 32)) + Math.imul(index + 1, GOLDEN));
}

/** A number from 0 up to, but not including, 1. */
function randomUnit(): number {
  return scramble(control.random = control.random + GOLDEN | 0) / 2 ** 32;
}

/** A whole number from 0 up to, but not including, `bound`. */
export function randomBelow(bound: number): number {
  return Math.floor(randomUnit() * bound);
}

/** One of the items. */
export function randomOf<T>(items: readonly T[]): T {
  return items[randomBelow(items.length)];
}

/** True once in `odds` times. */
export function oneIn(odds: number): boolean {
  return randomBelow(odds) === 0;
}

/** A whole number from 1 to `most`, as likely to be in one octave as in another. */
export function randomScale(most: number): number {
  return Math.floor((most + 1) ** randomUnit());
}

/** Hashes two words into one. */
export function mix(first: number, second: number): number {
  return scramble(Math.imul(first, GOLDEN) + second | 0) | 0;
}

/** Hashes some text. */
export function hashOf(text: string): number {
  let hash = 1;
  for (let at = 0; at < text.length; at++) hash = mix(hash, text.charCodeAt(at));
  return hash;
}

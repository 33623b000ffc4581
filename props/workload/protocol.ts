/**
 * What DLPI and TPI have in common: primitives made of words, and an endpoint that is bound before it
 * carries data.
 *
 * @module
 */
import { M_PCPROTO, M_PROTO } from "../../runtime/model/constants.ts";
import { wordBytes } from "./messages.ts";
import type { Indication, Shape } from "./workload.ts";

/** How far an endpoint has got. */
export enum State {
  Unattached,
  Unbound,
  Bound,
  /** A call has come, and awaits its answer. */
  Called,
  Connected,
  /** One end has released the connection, and can only receive. */
  UserReleased,
  PeerReleased,
}

/** The provider's end of one stream. */
export interface Endpoint {
  state: State;
}

/** The provider's side of a protocol. A request is given as the words of its control part. */
export interface Protocol {
  /** The state in which it carries data. */
  readonly ready: State;
  /** Whether a request is one of this protocol's, and not another's with the same number. */
  recognises(request: readonly number[]): boolean;
  /** The indication in which a request's data would reach the peer, if it carries data. */
  carries(request: readonly number[]): Indication | undefined;
  /** Acts on any other request, and returns the answers. If `isFailing`, it refuses what it may. */
  answer(endpoint: Endpoint, request: readonly number[], isFailing: boolean): Shape[];
  /** Acts on an event, and returns the primitive that tells of it, unless it cannot happen now. */
  indicate(endpoint: Endpoint, what: Indication): Shape | undefined;
}

/** An ordinary primitive. */
export function primitive(...words: number[]): Shape {
  return { type: M_PROTO, control: wordBytes(words) };
}

/** A high-priority primitive. */
export function urgent(...words: number[]): Shape {
  return { type: M_PCPROTO, control: wordBytes(words) };
}

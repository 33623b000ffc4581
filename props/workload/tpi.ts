/**
 * TPI, as a transport with or without connections and its user speak it.
 *
 * @module
 */
import { EIO } from "../../runtime/model/errno.ts";
import { settings } from "../../runtime/model/settings.ts";
import { halves, networkShort, quarters } from "./messages.ts";
import { type Endpoint, primitive, type Protocol, State, urgent } from "./protocol.ts";
import type { Indication, Shape } from "./workload.ts";

enum T {
  ConnReq,
  ConnRes,
  DisconReq,
  DataReq,
  ExdataReq,
  InfoReq,
  BindReq,
  UnbindReq,
  UnitdataReq,
  OptmgmtReq,
  OrdrelReq,
  ConnInd,
  ConnCon,
  DisconInd,
  DataInd,
  ExdataInd,
  InfoAck,
  BindAck,
  ErrorAck,
  OkAck,
  UnitdataInd,
  UderrorInd,
  OptmgmtAck,
  OrdrelInd,
  AddrReq,
  AddrAck,
  CapabilityReq = 30,
  CapabilityAck,
}

const [TOUTSTATE, TSYSERR, TNOTSUPPORT] = [6, 8, 18];
const [T_COTS_ORD, T_CLTS] = [2, 3];
const [T_NEGOTIATE, T_SUCCESS, TC1_INFO] = [0x4, 0x20, 0x1];
/** TS_UNBND, TS_IDLE and so on, by {@linkcode State}. */
const CURRENT_STATES = [0, 0, 3, 7, 9, 10, 11];

/** Each address is a sockaddr_in. */
const LOCAL = [halves(2, networkShort(1025)), quarters(127, 0, 0, 1), 0, 0];
const PEER = [halves(2, networkShort(1026)), quarters(127, 0, 0, 2), 0, 0];
/** The number of the one call that can be waiting. */
const SEQUENCE = 1;

/** The words of each request, without any address or options. */
const REQUEST_WORDS: Partial<Record<T, number>> = {
  [T.ConnReq]: 5,
  [T.ConnRes]: 5,
  [T.DisconReq]: 2,
  [T.DataReq]: 2,
  [T.ExdataReq]: 2,
  [T.InfoReq]: 1,
  [T.BindReq]: 4,
  [T.UnbindReq]: 1,
  [T.UnitdataReq]: 5,
  [T.OptmgmtReq]: 4,
  [T.OrdrelReq]: 1,
  [T.AddrReq]: 1,
  [T.CapabilityReq]: 2,
};

/** Solaris has second numbers for three requests. */
const SOLARIS_NUMBERS: Record<number, T> = { 26: T.BindReq, 27: T.OptmgmtReq, 28: T.ConnRes };

function kindOf([number]: readonly number[]): T {
  return settings.platform.name === "solaris" ? SOLARIS_NUMBERS[number] ?? number : number;
}

function isWhole(request: readonly number[]): boolean {
  return request.length >= (REQUEST_WORDS[kindOf(request)] ?? Infinity);
}

function info({ state }: Endpoint, connects: boolean): number[] {
  const [tsdu, etsdu, service] = connects ? [0, -1, T_COTS_ORD] : [8192, -2, T_CLTS];
  return [T.InfoAck, tsdu, etsdu, -2, -2, 16, 64, 8192, service, CURRENT_STATES[state], 0];
}

function answer(
  connects: boolean,
  endpoint: Endpoint,
  request: readonly number[],
  isFailing: boolean,
): Shape[] {
  const [kind, { state }] = [kindOf(request), endpoint];
  const ok = urgent(T.OkAck, request[0]);
  const refusal = (error: number, errno: number = 0): Shape[] => [
    urgent(T.ErrorAck, request[0], error, errno),
  ];
  const move = (isDue: boolean, next: State, ...answers: Shape[]): Shape[] => {
    if (isDue) endpoint.state = next;
    return isDue ? answers : refusal(TOUTSTATE);
  };
  if (!isWhole(request)) return refusal(TNOTSUPPORT);
  if (kind === T.InfoReq) return [urgent(...info(endpoint, connects))];
  if (kind === T.CapabilityReq) {
    return [urgent(T.CapabilityAck, request[1] & TC1_INFO, ...info(endpoint, connects), 0)];
  }
  if (kind === T.OrdrelReq) {
    if (state === State.Connected) endpoint.state = State.UserReleased;
    if (state === State.PeerReleased) endpoint.state = State.Bound;
    return [];
  }
  if (isFailing) return refusal(TSYSERR, EIO);
  switch (kind) {
    case T.BindReq:
      return move(state < State.Bound, State.Bound, urgent(T.BindAck, 16, 16, 1, ...LOCAL));
    case T.UnbindReq:
      return move(state === State.Bound, State.Unbound, ok);
    case T.ConnReq: {
      const confirmation = primitive(T.ConnCon, 16, 20, 0, 0, ...PEER);
      return move(connects && state === State.Bound, State.Connected, ok, confirmation);
    }
    case T.ConnRes:
      return move(state === State.Called && request[4] === SEQUENCE, State.Connected, ok);
    case T.DisconReq:
      return move(state >= State.Called, State.Bound, ok);
    case T.OptmgmtReq:
      return [urgent(T.OptmgmtAck, 0, 0, T_SUCCESS)];
    default:
      return [urgent(T.AddrAck, 16, 20, 0, 0, ...LOCAL)];
  }
}

function indicateOnConnection(endpoint: Endpoint, what: Indication): Shape | undefined {
  const { state } = endpoint;
  const receives = state === State.Connected || state === State.UserReleased;
  const move = (isDue: boolean, next: State, ...words: number[]): Shape | undefined => {
    if (isDue) endpoint.state = next;
    return isDue ? primitive(...words) : undefined;
  };
  switch (what) {
    case "data":
    case "expedited":
      return move(receives, state, what === "data" ? T.DataInd : T.ExdataInd, 0);
    case "call":
      return move(state === State.Bound, State.Called, T.ConnInd, 16, 24, 0, 0, SEQUENCE, ...PEER);
    case "release":
      return move(
        receives,
        state === State.Connected ? State.PeerReleased : State.Bound,
        T.OrdrelInd,
      );
    case "disconnect":
      return move(
        state >= State.Called,
        State.Bound,
        T.DisconInd,
        EIO,
        state === State.Called ? SEQUENCE : -1,
      );
  }
}

function indicateDatagram({ state }: Endpoint, what: Indication): Shape | undefined {
  if (state !== State.Bound) return undefined;
  if (what === "data") return primitive(T.UnitdataInd, 16, 20, 0, 0, ...PEER);
  return what === "error" ? primitive(T.UderrorInd, 16, 24, 0, 0, EIO, ...PEER) : undefined;
}

function carries([kind]: readonly number[]): Indication | undefined {
  if (kind === T.ExdataReq) return "expedited";
  return kind === T.DataReq || kind === T.UnitdataReq ? "data" : undefined;
}

/** The provider with connections. */
export const cots: Protocol = {
  ready: State.Connected,
  recognises: (request) => isWhole(request) && request[0] !== T.UnitdataReq,
  carries,
  answer: (...args) => answer(true, ...args),
  indicate: indicateOnConnection,
};

/** The provider without. */
export const clts: Protocol = {
  ready: State.Bound,
  recognises: isWhole,
  carries,
  answer: (...args) => answer(false, ...args),
  indicate: indicateDatagram,
};

const OPENING = [urgent(T.InfoReq), primitive(T.BindReq, 16, 16, 1, ...LOCAL)];
const QUERIES = [primitive(T.OptmgmtReq, 0, 0, T_NEGOTIATE), primitive(T.AddrReq)];

/** What a user that makes a connection sends, from bind to unbind. */
export const COTS_SESSION: readonly Shape[] = [
  ...OPENING,
  primitive(T.ConnReq, 16, 20, 0, 0, ...PEER),
  ...QUERIES,
  { ...primitive(T.DataReq, 0), data: 16 },
  { ...primitive(T.ExdataReq, 0), data: 1 },
  primitive(T.OrdrelReq),
  primitive(T.DisconReq, -1),
  primitive(T.UnbindReq),
];

/** What a user of datagrams sends. */
export const CLTS_SESSION: readonly Shape[] = [
  ...OPENING,
  ...QUERIES,
  { ...primitive(T.UnitdataReq, 16, 20, 0, 0, ...PEER), data: 16 },
  primitive(T.UnbindReq),
];

/** What a listener and then its caller send, for a transport whose addresses have this many bytes. */
export function rendezvous(length: number): { listener: Shape[]; caller: Shape[] } {
  return {
    listener: [primitive(T.BindReq, length, 16, 2, ...LOCAL)],
    caller: [primitive(T.BindReq, 0, 0, 0), primitive(T.ConnReq, length, 20, 0, 0, ...LOCAL)],
  };
}

/** What a listener sends to accept a call. */
export const ACCEPTANCE: Shape = primitive(T.ConnRes, 0, 0, 0, SEQUENCE);

/**
 * Connectionless DLPI, as an Ethernet driver and its user speak it.
 *
 * @module
 */
import { ENXIO } from "../../runtime/model/errno.ts";
import { halves, networkShort, quarters } from "./messages.ts";
import { type Endpoint, primitive, type Protocol, State, urgent } from "./protocol.ts";
import type { Indication, Shape } from "./workload.ts";

enum Dl {
  InfoReq = 0x00,
  BindReq = 0x01,
  UnbindReq = 0x02,
  InfoAck = 0x03,
  BindAck = 0x04,
  ErrorAck = 0x05,
  OkAck = 0x06,
  UnitdataReq = 0x07,
  UnitdataInd = 0x08,
  UderrorInd = 0x09,
  AttachReq = 0x0b,
  DetachReq = 0x0c,
  EnabmultiReq = 0x1d,
  DisabmultiReq = 0x1e,
  PromisconReq = 0x1f,
  PromiscoffReq = 0x20,
  PhysAddrReq = 0x31,
  PhysAddrAck = 0x32,
  SetPhysAddrReq = 0x33,
}

const [DL_UNBOUND, DL_IDLE, DL_UNATTACHED] = [0, 3, 4];
const [DL_OUTSTATE, DL_SYSERR, DL_BADPRIM, DL_UNDELIVERABLE, DL_NOTSUPPORTED] = [3, 4, 9, 17, 18];
const [DL_CLDLS, DL_ETHER, DL_STYLE2, DL_VERSION_2] = [2, 4, 0x501, 2];
const [DL_PROMISC_PHYS, DL_CURR_PHYS_ADDR] = [1, 2];

const SAP = 0x800;
const MTU = 1500;
/** Each address is six bytes and then the SAP. */
const LOCAL = [quarters(2, 0, 0, 0), halves(networkShort(1), SAP)];
const PEER = [quarters(2, 0, 0, 0), halves(networkShort(2), SAP)];
const GROUP = [quarters(1, 0, 0x5e, 0), halves(networkShort(1), SAP)];
const BROADCAST = [-1, halves(0xffff, 0)];

/** The words of each request, without any address. */
const REQUEST_WORDS: Partial<Record<Dl, number>> = {
  [Dl.InfoReq]: 1,
  [Dl.BindReq]: 5,
  [Dl.UnbindReq]: 1,
  [Dl.UnitdataReq]: 5,
  [Dl.AttachReq]: 2,
  [Dl.DetachReq]: 1,
  [Dl.EnabmultiReq]: 3,
  [Dl.DisabmultiReq]: 3,
  [Dl.PromisconReq]: 2,
  [Dl.PromiscoffReq]: 2,
  [Dl.PhysAddrReq]: 2,
  [Dl.SetPhysAddrReq]: 3,
};

function infoAck({ state }: Endpoint): Shape {
  const current = [DL_UNATTACHED, DL_UNBOUND, DL_IDLE][state];
  const link = [MTU, 0, 8, DL_ETHER, 0, current, -2, DL_CLDLS];
  const noQos = [0, 0, 0, 0];
  const addresses = [76, DL_VERSION_2, 6, 84, 0, ...LOCAL, ...BROADCAST];
  return urgent(Dl.InfoAck, ...link, ...noQos, DL_STYLE2, ...addresses);
}

function answer(endpoint: Endpoint, request: readonly number[], isFailing: boolean): Shape {
  const [kind, sap] = request;
  const ok = urgent(Dl.OkAck, kind);
  const refusal = (error: number, errno: number = 0): Shape =>
    urgent(Dl.ErrorAck, kind, error, errno);
  const move = (isDue: boolean, state: State, ack: Shape = ok): Shape => {
    if (isDue) endpoint.state = state;
    return isDue ? ack : refusal(DL_OUTSTATE);
  };
  const { state } = endpoint;
  if (!(kind in REQUEST_WORDS)) return refusal(DL_NOTSUPPORTED);
  if (request.length < REQUEST_WORDS[kind as Dl]!) return refusal(DL_BADPRIM);
  if (kind === Dl.InfoReq) return infoAck(endpoint);
  if (isFailing) return refusal(DL_SYSERR, ENXIO);
  switch (kind) {
    case Dl.AttachReq:
      return move(state === State.Unattached, State.Unbound);
    case Dl.DetachReq:
      return move(state === State.Unbound, State.Unattached);
    case Dl.BindReq:
      // The user of a style 1 provider binds with no attach.
      return move(state < State.Bound, State.Bound, urgent(Dl.BindAck, sap, 8, 24, 0, 0, ...LOCAL));
    case Dl.UnbindReq:
      return move(state === State.Bound, State.Unbound);
    case Dl.PhysAddrReq:
      return urgent(Dl.PhysAddrAck, 6, 12, ...LOCAL);
    default:
      return ok;
  }
}

/** The provider. */
export const dlpi: Protocol = {
  ready: State.Bound,
  recognises([kind, ...rest]: readonly number[]): boolean {
    const words = REQUEST_WORDS[kind as Dl] ?? Infinity;
    // TPI's requests with these two numbers are longer.
    return kind === Dl.InfoReq || kind === Dl.UnbindReq
      ? rest.length === 0
      : rest.length >= words - 1;
  },
  carries: ([kind]: readonly number[]): Indication | undefined =>
    kind === Dl.UnitdataReq ? "data" : undefined,
  answer: (...args): Shape[] => [answer(...args)],
  indicate({ state }: Endpoint, what: Indication): Shape | undefined {
    if (state !== State.Bound) return undefined;
    if (what === "data") return primitive(Dl.UnitdataInd, 8, 24, 8, 32, 0, ...LOCAL, ...PEER);
    return what === "error"
      ? primitive(Dl.UderrorInd, 8, 20, 0, DL_UNDELIVERABLE, ...PEER)
      : undefined;
  },
};

/** What a user sends, from attach to detach. */
export const DLPI_SESSION: readonly Shape[] = [
  urgent(Dl.InfoReq),
  primitive(Dl.AttachReq, 0),
  primitive(Dl.BindReq, SAP, 0, halves(DL_CLDLS, 0), 0),
  primitive(Dl.PhysAddrReq, DL_CURR_PHYS_ADDR),
  primitive(Dl.SetPhysAddrReq, 6, 12, ...LOCAL),
  primitive(Dl.EnabmultiReq, 6, 12, ...GROUP),
  primitive(Dl.PromisconReq, DL_PROMISC_PHYS),
  { ...primitive(Dl.UnitdataReq, 8, 20, 0, 0, ...PEER), data: 46 },
  primitive(Dl.PromiscoffReq, DL_PROMISC_PHYS),
  primitive(Dl.DisabmultiReq, 6, 12, ...GROUP),
  primitive(Dl.UnbindReq),
  primitive(Dl.DetachReq),
];

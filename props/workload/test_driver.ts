/**
 * The test driver. It has no perimeter and no lock, since either would order the routines above it
 * and so hide their races: each of its own routines runs in the kernel, atomically. Processes steer
 * it directly, never through the stream, where a module could hold or change the request.
 *
 * @module
 */
import { armTimer } from "../../cpu/clock.ts";
import { noteProgress } from "../../cpu/decide.ts";
import { bool, i32, pointer, unwatchedStruct, type ViewOf } from "../../cpu/layout.ts";
import { mem } from "../../cpu/memory.ts";
import { utility } from "../../runtime/ddi/utility.ts";
import { moduleName } from "../../runtime/guards/describe.ts";
import { emit } from "../../runtime/model/events.ts";
import { running } from "../../runtime/model/frame.ts";
import { Context, type Instance, Phase } from "../../runtime/model/kernel_structs.ts";
import { IocBlk, Message, type Queue } from "../../runtime/model/structs.ts";
import { findRoutine } from "../../runtime/model/routine.ts";
import { createCallout } from "../../runtime/os/callout.ts";
import { raiseInterrupt } from "../../runtime/os/interrupt.ts";
import { enable } from "../../runtime/os/service.ts";
import { bcanput } from "../../runtime/streams/flow.ts";
import { instances } from "../../runtime/streams/instance.ts";
import { blockOf, bytesIn, freemsg, handOver, pcmsg } from "../../runtime/streams/message.ts";
import { put, putnext } from "../../runtime/streams/put.ts";
import { flushband, flushq, getq, putbq, putq } from "../../runtime/streams/queue.ts";
import { type Definition, driver } from "../../runtime/ts/definition.ts";
import { currentSteps } from "./current.ts";
import { Place, record } from "./journal.ts";
import { isTraffic, TEXT, withTwin, wordsIn } from "./messages.ts";
import {
  answerControl,
  answerIoctl,
  asReceived,
  indicate,
  isRunt,
  overhear,
  ProviderState,
  serve,
  startProvider,
} from "./provider.ts";
import {
  type Device,
  DEVICE_MODES,
  type DeviceMode,
  type Indication,
  INDICATIONS,
  PROVIDERS,
  TEST_DRIVER,
} from "./workload.ts";
import { workloadState } from "./workload_state.ts";
import * as c from "../../runtime/model/constants.ts";
import * as s from "../../runtime/model/stropts.ts";

const Unit = unwatchedStruct("qtest", {
  /** An index into DEVICE_MODES. */
  mode: i32,
  direct: bool,
  /** One more than the index of the step that has its other settings; or what a scenario gave QTEST_SET. */
  step: i32,
  isScenarios: bool,
  provider: ProviderState,
  /** How many messages it has returned, and how many requests it has answered. */
  echoes: i32,
  answers: i32,
  /** The answers that wait for its timer, linked by `b_next`. */
  held: pointer(Message),
  /** What the device has received and no interrupt has yet taken, linked by `b_next`. */
  received: pointer(Message),
});
type Unit = ViewOf<typeof Unit>;

/** A module may answer what comes up, so a loop that never stopped would be the driver's fault. */
const MOST_ECHOES = 48;
const MOST_ANSWERS = 1000;
const DEEPEST_ECHO = 12;
const LATE_TICKS = 3;
/** The lowest level, so that any masking that a module does is enough. */
const INTERRUPT_LEVEL = c.INTOFFL3;

const PROVIDER_BITS = 0xf;

/** A scenario's processes have no other way to steer it than through the stream. */
let isInScenario = false;

function unitOf({ state }: Instance): Unit {
  return Unit.at(state);
}

function settingsOf({ step, isScenarios }: Unit): Device {
  if (isScenarios) return deviceFor(step);
  return currentSteps()[step - 1] as Device | undefined ?? {};
}

/** Whether an instance is an open one of the test driver. */
export function isDevice(instance: Instance): boolean {
  return instance.on && instance.state !== 0 && moduleName(instance.module) === TEST_DRIVER;
}

/** The test driver's mode. The caller is in the kernel, as for all that follow. */
export function modeOf(device: Instance): DeviceMode {
  return DEVICE_MODES[unitOf(device).mode];
}

/** Changes what the test driver does with data. */
export function setMode(device: Instance, mode: DeviceMode): void {
  unitOf(device).mode = DEVICE_MODES.indexOf(mode);
  if (device.rq.q_other.q_first !== null) enable(device.rq.q_other);
}

/** Gives the test driver the settings of an open or link step. It acts as one provider for life. */
export function configure(device: Instance, step: number): void {
  const unit = unitOf(device);
  const settings = currentSteps()[step] as Device;
  unit.direct = settings.direct === true;
  setMode(device, settings.mode ?? "sink");
  if (unit.step !== 0) return;
  unit.step = step + 1;
  startProvider(unit.provider, settings);
}

function append(first: Message | null, mp: Message | null): Message | null {
  let last = first;
  while (last?.b_next) last = last.b_next;
  if (last !== null) last.b_next = mp;
  return first ?? mp;
}

function releaseAnswers(unit: Unit): void {
  unit.received = append(unit.received, unit.held);
  unit.held = null;
}

/** Leaves a message, or an indication that carries it, for the next interrupt to send upstream. */
export function receive(device: Instance, message: Message, what?: Indication): void {
  const unit = unitOf(device);
  const mp = what === undefined
    ? asReceived(unit.provider, message)
    : indicate(unit.provider, what, message);
  if (mp === null || isRunt(unit.provider, device.stream, mp)) return freemsg(mp);
  // An indication must not overtake the answer to the request that has made it possible.
  if (what !== undefined) releaseAnswers(unit);
  handOver(mp, device.module);
  unit.received = append(unit.received, mp);
}

/** The timer of late answers. It is tied to no stream, so no close need wait for it. */
const expire = utility(`${TEST_DRIVER}_expire`, (): void => {
  for (const device of instances().filter(isDevice)) releaseAnswers(unitOf(device));
  raiseInterrupt(running.frame!.module!);
});

/** Sends an answer upstream, now or later. */
function answer(device: Instance, mp: Message): void {
  const unit = unitOf(device);
  workloadState.answeredAfter = workloadState.step + 1;
  if (!settingsOf(unit).late) return sendUp(device.rq, mp);
  if (unit.held === null) {
    const routine = findRoutine(expire)!;
    const timer = createCallout(Context.Timeout, routine, 0, null, c.INTTIMER, false, LATE_TICKS);
    armTimer(timer.task!, LATE_TICKS);
  }
  emit.Publish({ key: unit.addr });
  handOver(mp, device.module);
  unit.held = append(unit.held, mp);
}

function takeReceived(device: Instance): Message | null {
  const unit = unitOf(device);
  const mp = unit.received;
  if (mp === null) return null;
  unit.received = mp.b_next;
  mp.b_next = null;
  return mp;
}

function hasRoom(q: Queue, mp: Message): boolean {
  return pcmsg(mp.b_datap.db_type) || bcanput(q, mp.b_band);
}

function flush(q: Queue, mp: Message, side: number): void {
  const how = mem.u8[mp.b_rptr];
  if (!(how & side)) return;
  if (how & c.FLUSHBAND) flushband(q, mem.u8[mp.b_rptr + 1], c.FLUSHDATA);
  else flushq(q, c.FLUSHDATA);
}

function sendUp(rq: Queue, mp: Message): void {
  const type = mp.b_datap.db_type;
  if (type === c.M_FLUSH) flush(rq, mp, c.FLUSHR);
  record(rq.instance, Place.SentUp, mp);
  const mayGoAtOnce = unitOf(rq.instance).direct && rq.q_first === null && !rq.inService &&
    running.frame!.depth < 2 * DEEPEST_ECHO;
  if (mayGoAtOnce && hasRoom(rq.q_next!, mp)) putnext(rq, mp);
  else putq(rq, mp);
}

/** Whether a message looks like a protocol's request, which no driver would return as it is. */
function isRequest(mp: Message): boolean {
  if (mp.b_datap.db_type === c.M_DATA) return false;
  return mp.b_cont === null || (wordsIn(bytesIn(mp))[0] ?? 0) >>> 16 === 0;
}

/** Takes a data message for good. Returns false if it must wait. */
function transmit(wq: Queue, mp: Message): boolean {
  const { instance, q_other: rq } = wq;
  const unit = unitOf(instance);
  const mode = modeOf(instance);
  if (mode === "stall" && !pcmsg(mp.b_datap.db_type)) return false;
  const returns = (mode === "loop" || mode === "dup") && unit.echoes < MOST_ECHOES &&
    running.frame!.depth < DEEPEST_ECHO;
  if (returns && !hasRoom(rq, mp)) return false;
  workloadState.arrivals++;
  record(instance, Place.ArrivedDown, mp);
  const answers = mp.b_datap.db_type === c.M_DATA || unit.answers >= MOST_ANSWERS
    ? undefined
    : serve(unit.provider, settingsOf(unit), mp, returns);
  if (answers !== undefined) {
    // What the provider indicates from now on follows from this request.
    emit.Publish({ key: unit.addr });
    unit.answers++;
    if (returns) unit.echoes++;
    noteProgress();
    for (const each of answers) if (each !== null) answer(instance, each);
  } else if (!returns || isRequest(mp)) freemsg(mp);
  else {
    unit.echoes++;
    noteProgress();
    for (const each of withTwin(asReceived(unit.provider, mp), mode === "dup")) sendUp(rq, each);
  }
  return true;
}

/** Whether a module is being opened on the stream of a queue. */
function isPushing({ instance }: Queue): boolean {
  return instances().some(({ stream, phase }) =>
    stream === instance.stream && phase === Phase.Opening
  );
}

/** The settings that QTEST_SET's argument stands for. */
function deviceFor(flags: number): Device {
  const [ready, failing, late] = [s.QTEST_READY, s.QTEST_FAILING, s.QTEST_LATE].map((flag) =>
    (flags & flag) !== 0
  );
  return { provider: PROVIDERS[flags & PROVIDER_BITS], ready, failing, late };
}

/** Does what a scenario's ioctl asks. Returns false if it is none of those, or cannot be done. */
function obey(device: Instance, mp: Message): boolean {
  const [request, unit] = [IocBlk.at(mp.b_rptr), unitOf(device)];
  const [word] = mp.b_cont ? wordsIn(bytesIn(mp.b_cont)) : [];
  if (request.ioc_count !== 4) return false;
  if (request.ioc_cmd === s.QTEST_SET && deviceFor(word).provider) {
    [unit.step, unit.isScenarios] = [word, true];
    setMode(device, word & s.QTEST_LOOP ? "loop" : "sink");
    startProvider(unit.provider, deviceFor(word));
  } else {
    const what = request.ioc_cmd === s.QTEST_INDICATE ? INDICATIONS[word] : undefined;
    const indication = what && indicate(unit.provider, what, blockOf(c.M_DATA, TEXT));
    if (!indication) return false;
    answer(device, indication);
  }
  [mp.b_datap.db_type, request.ioc_count] = [c.M_IOCACK, 0];
  return true;
}

function writePut(wq: Queue, mp: Message): void {
  const type = mp.b_datap.db_type;
  if (isTraffic(type)) {
    overhear(unitOf(wq.instance).provider, mp);
    const mayGoAtOnce = unitOf(wq.instance).direct && wq.q_first === null && !wq.inService;
    if (!mayGoAtOnce || !transmit(wq, mp)) putq(wq, mp);
  } else if (type === c.M_IOCTL && mp.b_wptr - mp.b_rptr >= IocBlk.size) {
    if (!isInScenario || !obey(wq.instance, mp)) answerIoctl(settingsOf(unitOf(wq.instance)), mp);
    answer(wq.instance, mp);
  } else if (
    type === c.M_CTL && answerControl(settingsOf(unitOf(wq.instance)), mp, isPushing(wq))
  ) {
    answer(wq.instance, mp);
  } else if (type === c.M_FLUSH) {
    flush(wq, mp, c.FLUSHW);
    if (!(mem.u8[mp.b_rptr] & c.FLUSHR)) return freemsg(mp);
    mem.u8[mp.b_rptr] &= ~c.FLUSHW;
    sendUp(wq.q_other, mp);
  } else freemsg(mp);
}

function writeService(wq: Queue): void {
  for (let mp = getq(wq); mp !== null; mp = getq(wq)) {
    if (!transmit(wq, mp)) return putbq(wq, mp);
  }
}

function readPut(rq: Queue, mp: Message): void {
  if (mp.b_datap.db_type === c.M_FLUSH) flush(rq.q_other, mp, c.FLUSHW);
  sendUp(rq, mp);
}

function readService(rq: Queue): void {
  for (let mp = getq(rq); mp !== null; mp = getq(rq)) {
    if (!hasRoom(rq.q_next!, mp)) {
      putbq(rq, mp);
      break;
    }
    putnext(rq, mp);
  }
  const isStalled = modeOf(rq.instance) === "stall";
  if (rq.q_other.q_first !== null && !isStalled && bcanput(rq, 0)) enable(rq.q_other);
}

function interrupt(): void {
  // Any unit may close while a message is on its way up, so each is looked for afresh.
  for (;;) {
    const device = instances().find((each) => isDevice(each) && unitOf(each).received !== null);
    if (device === undefined) return;
    noteProgress();
    const mp = takeReceived(device)!;
    if (mp.b_datap.db_type !== c.M_DATA) emit.Observe({ key: unitOf(device).addr });
    put(device.rq, mp);
  }
}

function close({ instance }: Queue): void {
  releaseAnswers(unitOf(instance));
  for (let mp; (mp = takeReceived(instance));) freemsg(mp);
}

/** Makes the test driver. Every thread must do so at the same point in its loading. */
export function createTestDriver(isForScenario: boolean = false): Definition {
  isInScenario = isForScenario;
  const routine = <A extends unknown[]>(body: (...args: A) => void): (...args: A) => void =>
    utility(`${TEST_DRIVER}_${body.name}`, body);
  return driver({
    name: TEST_DRIVER,
    flags: c.STR_MPSAFE | c.STR_NEW_OPEN,
    level: c.SQLVL_NOP,
    state: Unit,
    hiwat: 512,
    lowat: 128,
    interrupt: { level: INTERRUPT_LEVEL, handler: routine(interrupt) },
    close: routine(close),
    read: { put: routine(readPut), service: routine(readService) },
    write: { put: routine(writePut), service: routine(writeService) },
  });
}

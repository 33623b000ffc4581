/**
 * The stream head's smaller structures, and the roots of those that belong to no one stream.
 *
 * @module
 */
import {
  array,
  bool,
  i32,
  type Layout,
  pointer,
  unwatchedStruct,
  type Values,
  type View,
  type ViewOf,
} from "../../cpu/layout.ts";
import { Instance, kernel, Module, Process, Syncq } from "./kernel_structs.ts";
import { MAXAPUSH } from "./stropts.ts";
import { Lock, Message, QInit } from "./structs.ts";

const fileFields = {
  stream: pointer((): Layout<Stream> => Stream),
  /** FREAD, FWRITE, FNDELAY and FNONBLOCK. */
  flags: i32,
  references: i32,
};
/** An open file. Each descriptor, link and passed copy of it holds a reference. */
export interface File extends View, Omit<Values<typeof fileFields>, "stream"> {
  stream: Stream;
}
export const File: Layout<File> = unwatchedStruct("file", fileFields) as Layout<File>;

const linkFields = {
  next: pointer((): Layout<Link> => Link),
  /** The multiplexor id. */
  id: i32,
  mux: pointer(Module),
  /** The controlling stream; null if the link is persistent. */
  upper: pointer((): Layout<Stream> => Stream),
  /** The file of the stream below. */
  file: pointer(File),
  /** It is being made or undone. */
  changing: bool,
};
/** A stream that is linked under a multiplexor. */
export interface Link extends View, Omit<Values<typeof linkFields>, "mux" | "file"> {
  mux: Module;
  file: File;
}
export const Link: Layout<Link> = unwatchedStruct("linkinfo", linkFields) as Layout<Link>;

const listenerFields = {
  next: pointer((): Layout<Listener> => Listener),
  process: pointer(Process),
  /** S_ bits. */
  events: i32,
};
/** A process that has asked for SIGPOLL. */
export interface Listener extends View, Values<typeof listenerFields> {}
export const Listener: Layout<Listener> = unwatchedStruct("strsig", listenerFields);

const passedFields = {
  next: pointer((): Layout<PassedFile> => PassedFile),
  /** The number that its M_PASSFP carries. */
  id: i32,
  /** Null for a standard descriptor, whose number follows. */
  file: pointer(File),
  standard: i32,
  uid: i32,
  gid: i32,
};
/** A file on its way through a pipe. */
export interface PassedFile extends View, Values<typeof passedFields> {}
export const PassedFile: Layout<PassedFile> = unwatchedStruct("strpassfp", passedFields);

const autopushFields = {
  next: pointer((): Layout<AutopushEntry> => AutopushEntry),
  /** SAP_ONE, SAP_RANGE or SAP_ALL. */
  command: i32,
  major: i32,
  minor: i32,
  lastMinor: i32,
  count: i32,
  /** The symbols of the modules' names. */
  names: array(i32, MAXAPUSH),
};
/** The modules to push on the first open of some devices. */
export interface AutopushEntry extends View, Values<typeof autopushFields> {}
export const AutopushEntry: Layout<AutopushEntry> = unwatchedStruct("autopush", autopushFields);

/** What `kernel.head` points at. */
export const HeadTables = unwatchedStruct("strtables", {
  /** The last id given to an ioctl or a passed file, and to a link. */
  serial: i32,
  linkSerial: i32,
  links: pointer(Link),
  autopush: pointer(AutopushEntry),
  /** The read side of the queue pair that holds traffic back while a link changes. */
  holding: pointer(QInit),
  bypass: pointer(QInit),
});

/** The stream head's own roots. */
export function tables(): ViewOf<typeof HeadTables> {
  return HeadTables.at(kernel.head);
}

/** The members of a list that is linked by `next`. */
export function listFrom<T extends { next: T | null }>(first: T | null): T[] {
  const all: T[] = [];
  for (let each = first; each !== null; each = each.next) all.push(each);
  return all;
}

/** Takes a member out of such a list, and returns the list's new start. */
export function without<T extends { next: T | null }>(first: T | null, member: T): T | null {
  if (first === member) return member.next;
  listFrom(first).find((each) => each.next === member)!.next = member.next;
  return first;
}

const streamFields = {
  next: pointer((): Layout<Stream> => Stream),
  /** The head's own queue pair. */
  head: pointer(Instance),
  /** Null for a pipe. */
  driver: pointer(Module),
  minor: i32,
  /** How many open files refer to it. */
  opens: i32,
  /** The other end of a pipe. An end that has closed is kept until the other has too. */
  mate: pointer((): Layout<Stream> => Stream),
  /** What holds it under a multiplexor. */
  link: pointer((): Layout<Link> => Link),
  /** An open, close, push, pop, link or unlink is under way. */
  plumbing: bool,
  /** An allocation has been made to fail during one of those, so a module may be only half set up. */
  wasShortOfMemory: bool,
  /** The key of the device node that its first open keeps other opens from, or 0. */
  lockedNode: i32,
  /** A uniprocessor module has been on it, so all of it runs under emulation. */
  emulated: bool,
  /** The perimeter of STR_PERSTREAM, if it has one. */
  syncq: pointer(Syncq),
  /** Held by whoever has it frozen. */
  freeze: Lock,
  /** How many claimstr calls are in force. No queue joins or leaves the stream meanwhile. */
  claims: i32,
  /** A qprocson or qprocsoff waits for those claims, or for the stream's routines, to end. */
  stillnessWanted: bool,
  /** The queue pair that holds upward traffic back while the stream is linked or unlinked. */
  holder: pointer(Instance),
  /** The Waiter bits of those who sleep on it. */
  waiters: i32,
  /** The major number that the open under way is to clone instead, or 0. */
  redirect: i32,
  /** How many modules, from the bottom, only a privileged process may pop. */
  anchor: i32,

  // What has come up from below.
  readError: i32,
  writeError: i32,
  hungUp: bool,
  /** An M_SIG for SIGPOLL has reached the front, and no poll has reported it yet. */
  signalReached: bool,

  // Options.
  readMode: i32,
  writeMode: i32,
  errorMode: i32,
  /** Those of SO_MREADON, SO_NDELON, SO_ISTTY, SO_TOSTOP and SO_DELIM that are in force. */
  switches: i32,
  writeOffset: i32,
  /** The most bytes in one block of written data, or 0. */
  maxBlock: i32,
  closeMilliseconds: i32,

  // The one ioctl that may be under way: its id or 0, and an answer that has yet to be picked up.
  ioctlId: i32,
  ioctlAnswer: pointer(Message),

  /** Who has asked for SIGPOLL. */
  listeners: pointer((): Layout<Listener> => Listener),
  /** A writer was refused in band 0, and the last higher band that one was refused in. */
  refusedOrdinary: bool,
  refusedBand: i32,
  /** The files that were sent to it and have not been received. */
  passed: pointer((): Layout<PassedFile> => PassedFile),
};

/** One stream. */
export interface Stream extends View, Omit<Values<typeof streamFields>, "head"> {
  head: Instance;
}

export const Stream: Layout<Stream> = unwatchedStruct("stdata", streamFields) as Layout<Stream>;

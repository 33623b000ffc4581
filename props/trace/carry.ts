/**
 * What must be remembered of the records that a long trace drops, so that the rest can be read.
 *
 * @module
 */
import { EVENT_WORDS, LogEvent } from "../../cpu/event.ts";
import { MachineEvent } from "../../cpu/event_log.ts";
import { KernelEvent, type Logged } from "../../runtime/model/events.ts";
import { Queue } from "../../runtime/model/structs.ts";

/** Keeps, in order, each record whose effect no later record has undone. */
export class CarriedRecords {
  readonly #kept = new Map<string, Int32Array>();
  /** How many routines each task is inside. */
  readonly #depths = new Map<number, number>();

  /** Takes the next records. */
  add(records: Int32Array): void {
    const event = new LogEvent() as Logged;
    for (let at = 0; at < records.length; at += EVENT_WORDS) {
      this.#take(event.load(records, at / EVENT_WORDS), (key) => {
        this.#kept.delete(key);
        this.#kept.set(key, records.slice(at, at + EVENT_WORDS));
      });
    }
  }

  #take(event: Logged, keep: (key: string) => void): void {
    const { kind, task } = event;
    const drop = (key: string): void => void this.#kept.delete(key);
    switch (kind) {
      case MachineEvent.TaskBegin:
        return keep(`task ${task}`);
      case MachineEvent.TaskEnd:
        return drop(`task ${task}`);
      case MachineEvent.Clock:
        return keep("clock");
      case KernelEvent.Enter:
        this.#depths.set(task, (this.#depths.get(task) ?? 0) + 1);
        return keep(`routine ${task} ${this.#depths.get(task)}`);
      case KernelEvent.Leave: {
        const depth = this.#depths.get(task) ?? 0;
        if (depth > 1) this.#depths.set(task, depth - 1);
        else this.#depths.delete(task);
        return drop(`routine ${task} ${depth}`);
      }
      case KernelEvent.Syscall:
        return keep(`syscall ${task}`);
      case KernelEvent.SyscallReturn:
        return drop(`syscall ${task}`);
      case KernelEvent.LockAcquire:
      case KernelEvent.PerimeterEnter:
        return keep(`hold ${task} ${event.lock}`);
      case KernelEvent.LockRelease:
      case KernelEvent.PerimeterLeave:
        return drop(`hold ${task} ${event.lock}`);
      case KernelEvent.Enqueue:
        keep(`message ${event.message}`);
        return keep(`count ${event.queue} ${event.band}`);
      case KernelEvent.Dequeue:
        drop(`message ${event.message}`);
        return keep(`count ${event.queue} ${event.band}`);
      case KernelEvent.Full:
        return (event.isFull ? keep : drop)(`full ${event.queue} ${event.band}`);
      case KernelEvent.Link:
        return keep(`link ${event.queue}`);
      case KernelEvent.Attach:
        return keep(`instance ${event.rq}`);
      case KernelEvent.Detach:
        return [`instance ${event.rq}`, `link ${event.rq}`, `link ${event.rq + Queue.size}`]
          .forEach(drop);
    }
  }

  /** The records that are in force, ending with those that put the running tasks on their CPUs. */
  records(): Int32Array {
    const records = new Int32Array(this.#kept.size * EVENT_WORDS);
    const rank = (key: string): number => key.startsWith("task") ? 1 : 0;
    [...this.#kept].sort(([a], [b]) => rank(a) - rank(b)).forEach(([, record], at) =>
      records.set(record, at * EVENT_WORDS)
    );
    return records;
  }
}

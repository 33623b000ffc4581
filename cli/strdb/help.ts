/**
 * The help screens.
 *
 * @module
 */

function menu(rows: [command: string, meaning: string][]): string[] {
  return rows.map(([command, meaning]) => `${command.padEnd(20)} - ${meaning}`);
}

/** The help of subsystem mode. */
export const SUBSYSTEM_HELP: string[] = [
  "STREAMS subsystem commands",
  ...menu([
    ["? | h", "this help"],
    ["s [m | d]", "the installed modules (m) or drivers (d)"],
    ["la 'name'", "the open streams of a driver, or with no name of all"],
    ["lm 'name' 'minor'", "the modules on a stream, top down"],
    ["ll 'name' 'minor'", "the streams linked under a multiplexor's stream"],
    ["lp 'name' 'minor'", "those that are linked persistently"],
    ["qc 'driver' 'file'", "write the q_count of each of a driver's queues to a file"],
    ["qh 'name' 'minor'", "show a stream's head read queue, in primary mode"],
    ["d", "the STREAMS daemon's work: service procedures, deferrals"],
    ["cpus", "each CPU's spl and routine"],
    ["locks", "the locks that are held, their holders and waiters"],
    ["callouts", "pending timeouts and bufcalls"],
    ["syncqs", "the perimeters, their holders and what waits at them"],
    ["procs", "processes and threads, and what each waits for"],
    ["globals", "the modules' global variables"],
    ["why", "what qsafe found"],
    ["v", "the versions of STREAMS and of the core"],
    ["q", "back to primary mode"],
  ]),
];

/** The help of primary mode. */
export const PRIMARY_HELP: string[] = menu([
  ["key | ?", "follow a pointer | list the keys that do so here"],
  [":?", "this help"],
  [":S", "subsystem mode; its commands also work here, as in :cpus"],
  [":x ? | :x ??", "the STREAMS structures that :x knows | all the others"],
  [":x 'name' 'addr'", "format memory as a structure; :x 'name' shows a global"],
  [":b 'addr' 'len'", "dump memory in hex, 256 bytes unless 'len' is given"],
  [":o", "switch a dump between 32-bit words and bytes in order"],
  [":bt | :p 'expr'", "C's calls, with their variables | print a C expression"],
  ["^P | ^T", "pop back to the structure before | swap the top two"],
  [":m | ^U", "mark this structure | pop back to the last mark"],
  [":u | :s", "stop | resume stacking structures"],
  ["^R | ^L", "read this structure again | redraw the screen"],
  [":l 'name' 'o|c' | ^K", "open or close a log | copy the screen to it"],
  [":core 'file'", "save memory as a core file"],
  [":w 'seconds'", "running simulation: wait for its end, 10 s unless given"],
  ["> | <", "replay: step on | back; further with :n | :p 'count'"],
  [":g 'step' | :t", "replay: go to a step, start, fail or end | list steps"],
  [":watch [<|>] 'expr'", "replay: go to a step that changes it, on or else back"],
  [":break 'file':'line'", "replay: go to the next step at a line"],
  ["^D | :q", "leave strdb"],
]);

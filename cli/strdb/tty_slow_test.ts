import { equal, match, notEqual, ok } from "node:assert/strict";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { encodeCore } from "../core/core_file.ts";
import { execute, QSAFE_ARGS, ROOT, Scratch } from "../testing.ts";
import { field, inlineCore } from "./testing.ts";
import hoard from "./testdata/hoard.ts";

const hasTmux = await execute("tmux", ["-V"]).then(() => true, () => false);
const core = encodeCore(await inlineCore(hoard));
const PATIENCE_MS = 60_000;

/** A real terminal of 80 by 24, on a tmux server of its own, that runs one command of Deno's. */
async function terminal(args) {
  const scratch = new Scratch({ "a.core": core });
  const quoted = [Deno.execPath(), ...args].map((word) => `'${word}'`).join(" ");
  scratch.write(
    "session.sh",
    `echo before; stty -g >before
    sh -c 'echo $$ >pid; exec "$@"' sh ${quoted}
    status=$?; stty -g >after; echo "status $status"; read line`,
  );
  const tmux = async (...words) =>
    (await execute("tmux", ["-S", join(scratch.path, "socket"), "-f", "/dev/null", ...words], {
      cwd: scratch.path,
    })).stdout;
  await tmux("new-session", "-d", "-x", "80", "-y", "24", "sh session.sh");
  const self = {
    tmux,
    scratch,
    /** Sends keys, and waits until the screen shows a pattern. */
    async expect(keys, pattern) {
      if (keys.length > 0) await tmux("send-keys", ...keys);
      for (const end = Date.now() + PATIENCE_MS;; await delay(40)) {
        const screen = await tmux("capture-pane", "-p");
        if (pattern.test(screen)) return screen;
        ok(Date.now() < end, `The screen never showed ${pattern}:\n${screen}`);
      }
    },
    /** Waits for the exit, and checks that the terminal is as it was. */
    async expectRestored(keys, status) {
      const screen = await self.expect(keys, /^status \d+$/m);
      match(screen, new RegExp(`^status ${status}$`, "m"));
      equal(scratch.read("after"), scratch.read("before"));
      equal(await tmux("display", "-p", "#{alternate_on} #{wrap_flag}"), "0 1\n");
      return screen;
    },
    async [Symbol.asyncDispose]() {
      await tmux("kill-server");
      scratch[Symbol.dispose]();
    },
  };
  return self;
}

function inTmux(name, body) {
  Deno.test(`in tmux, ${name}`, { ignore: !hasTmux }, body);
}

inTmux("single keys walk a stream, and a module's names and data stay text", async () => {
  await using tty = await terminal([...QSAFE_ARGS, "strdb", "a.core"]);
  await tty.expect([], /No current structure +S:0[^]*no \\x1b\[2J protocol/);
  await tty.expect([":S", "Enter"], /back to primary mode\n+:\n$/);
  await tty.expect(["procs", "Enter"], /\\x1b\]0;owned\\x07<b>[^]*Hit any key/);
  notEqual(await tty.tmux("display", "-p", "#{pane_title}"), "owned\n");
  await tty.expect(["Space", "qh hoard 47", "Enter"], /^struct queue .* S:1\n[^]*QSYNCH/);
  await tty.expect(["o", "n", ":m", "Enter", "z", "m"], /S:5\n\n.*\| \.\[31mred\.\.\./);
  await tty.expect(["C-t"], /^struct msgb 0x\w+ +S:5\n/);
  await tty.expect(["C-p"], /Message data .* S:4\n/);
  await tty.expect(["C-u", "C-r", "C-l"], /S:3\n\(write queue of hoard/);
  await tty.tmux("resize-window", "-x", "80", "-y", "16");
  await tty.expect([], /^struct queue .* S:3\n.*\nq_qinfo = \w+ +q_m[^]*\ncore, step/);
  equal(await tty.expectRestored(["C-d"], 0).then((screen) => screen.trim()), "before\nstatus 0");
});

inTmux("the terminal is restored after :q, ^C and a signal", async () => {
  for (
    const [keys, signal, status] of [[[":q", "Enter"], "", 0], [["C-c"], "", 0], [
      [],
      "SIGTERM",
      143,
    ], [[], "SIGINT", 130]]
  ) {
    await using tty = await terminal([...QSAFE_ARGS, "strdb", "a.core"]);
    await tty.expect([], /No current structure/);
    if (signal) Deno.kill(Number(tty.scratch.read("pid")), signal);
    await tty.expectRestored(keys, status);
  }
});

inTmux("the terminal is restored after an error that nothing catches", async () => {
  const module = new URL("./tty.ts", import.meta.url);
  await using tty = await terminal([
    "eval",
    `import { Tty } from "${module}"; await new Tty().draw(["up"], ""); setTimeout(() => { throw new Error("broken") });`,
  ]);
  match(await tty.expectRestored([], 1), /broken/);
});

inTmux("^R re-reads a running simulation, and the stack keeps what it saw", async () => {
  await using tty = await terminal([
    ...QSAFE_ARGS,
    "run",
    join(ROOT, "cli/strdb/testdata/busy.ts"),
    "--strdb",
    "--cpus",
    "1",
  ]);
  await tty.expect([], /^running;/m);
  const first = field(
    await tty.expect([":x progress", "Enter"], /rounds = \d+[^]*^running;/m),
    "rounds",
  );
  await tty.expect([":procs", "Enter"], /^Processes/);
  await delay(300);
  equal(field(await tty.expect(["Space"], /rounds = \d+[^]*^running;/m), "rounds"), first);
  let later = first;
  for (const end = Date.now() + PATIENCE_MS; later === first && Date.now() < end; await delay(40)) {
    later = field(await tty.expect(["C-r"], /rounds = \d+/), "rounds");
  }
  ok(Number(later) > Number(first));
  match(await tty.expectRestored(["C-d"], 0), /^pumping \\x1b\[2J$/m);
});

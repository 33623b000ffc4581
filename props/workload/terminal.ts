/**
 * What a serial driver answers.
 *
 * @module
 */
import { halves, wordBytes } from "./messages.ts";

const [TCGETA, TCGETS, TIOCGWINSZ] = [0x5401, 0x540d, 0x5468];
const [MC_DO_CANON, MC_CANONQUERY] = [1, 2];
/** 9600 baud, eight bits, and the receiver on. */
const CFLAG = 0xbd;

/** The termio, termios and winsize structures. A driver fills in only the hardware's modes. */
const RESULTS: Record<number, number[]> = {
  [TCGETA]: wordBytes([0, halves(CFLAG, 0)], 18),
  [TCGETS]: wordBytes([0, 0, CFLAG], 36),
  [TIOCGWINSZ]: wordBytes([halves(24, 80)], 8),
};

/** The data with which a terminal acknowledges an ioctl, unless it refuses it. */
export function terminalReply(command: number): number[] | undefined {
  const group = String.fromCharCode(command >> 8 & 0xff);
  return group === "T" || group === "t" ? RESULTS[command] ?? [] : undefined;
}

/** The command with which a terminal answers an M_CTL from a line discipline, if it does. */
export function terminalControl(command: number): number | undefined {
  return command === MC_CANONQUERY ? MC_DO_CANON : undefined;
}

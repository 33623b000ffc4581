/** What `qsafe rules` and the manual say about one rule. Text marks code with backticks. */
export interface RuleGuide {
  /** The severity of most of its findings. */
  readonly severity: "error" | "warning";
  /** What it finds, in a line. */
  readonly summary: string;
  /** Paragraphs: why it is a fault, how it is found, and what is not reported. */
  readonly explanation: readonly string[];
  /** Code that breaks it. */
  readonly example: string;
  readonly cure: string;
  /** The example, mended. */
  readonly mended: string;
  /** That of the code, if it is not C. */
  readonly language?: "ts";
}

/** Joins lines of code. */
export function code(...lines: string[]): string {
  return lines.join("\n");
}

/** The number of edits, counting a swap of neighbours as one, that turn one word into another. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = rows[i] = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        rows[i - 1][j] + 1,
        row[j - 1] + 1,
        rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? rows[i - 2][j - 2] + 1 : Infinity,
      );
    }
  }
  return rows[a.length][b.length];
}

/** A sentence, with a space before it, that offers the nearest word; or "" if none is near. */
export function didYouMean(given: string, words: readonly string[]): string {
  const typed = given.slice(0, 64);
  const [nearest] = words.toSorted((a, b) => distance(typed, a) - distance(typed, b));
  const near = nearest !== undefined &&
    distance(typed, nearest) <= Math.max(1, Math.floor(typed.length / 3));
  const choice = near ? nearest : words.find((each) => typed.length >= 4 && each.startsWith(typed));
  return choice === undefined ? "" : ` Did you mean ${choice}?`;
}

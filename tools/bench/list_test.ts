import { equal, ok } from "node:assert/strict";
import { mediansOf, totalsOf } from "./list.ts";
import { executeTimed } from "./measure.ts";

Deno.test("totals and medians count only the lines that have each figure", () => {
  const all = [
    { mutants: [1, 4], lines: [90, 100], seconds: 1, secondsWithMutants: 10 },
    { mutants: [0, 0], lines: [1, 10], seconds: 8, secondsWithMutants: 9 },
    { lines: [20, 40], seconds: 2.5 },
  ];
  equal(totalsOf(all), "1 of 4 mutants noticed, 111 of 150 lines run, 11.5 s, 19.0 s with mutants");
  equal(mediansOf(all), "25% of mutants noticed, 50% of lines run, 2.5 s, 10.0 s with mutants");
  equal(totalsOf([{ seconds: 3 }]), "3.0 s");
});

Deno.test("executeTimed() gives a program's own output, and the processor time that it saw", async () => {
  const program = `
    const used = () => process.cpuUsage().user / 1e6;
    while (used() < 0.2);
    console.log("a  b"); console.error("c"); Deno.exit(7);`;
  const { code, stdout, stderr, seconds } = await executeTimed(Deno.execPath(), ["eval", program]);
  equal([code, stdout, stderr].join(), "7,a  b\n,c\n");
  ok(seconds >= 0.18, `${seconds}`);
});

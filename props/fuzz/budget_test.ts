import assert from "node:assert/strict";
import { Budget } from "./budget.ts";
import { Corpus } from "./corpus/corpus.ts";
import { Dice } from "./steps/dice.ts";

/** How many of 1,000 runs each operator gets, if each of its runs has so many events and is a find or not. */
function shared(...arms: [events: number, finds: boolean][]) {
  const operators = arms.map((_, name) => ({ name, share: 1, draw() {} }));
  const [budget, dice, runs] = [
    new Budget(operators, new Corpus()),
    new Dice(1),
    arms.map(() => 0),
  ];
  for (let run = 0; run < 1000; run++) {
    const [arm] = budget.lots(dice);
    budget.charge(arm, ...arms[arm.operator.name]);
    runs[arm.operator.name]++;
  }
  return runs;
}

Deno.test("an operator that finds gets most of the runs, and one that does not is never starved", () => {
  const [finder, other] = shared([400, true], [400, false]);
  assert.ok(finder > 10 * other && other > 5, `${finder} ${other}`);
});

Deno.test("of two that find nothing, the costlier gets the fewer runs", () => {
  const [cheap, costly] = shared([400, false], [7600, false]);
  assert.ok(cheap > 5 * costly && costly > 0, `${cheap} ${costly}`);
});

Deno.test("first attempts go before later ones, and of those that can wait the newest goes first", () => {
  const budget = new Budget([{ name: "a", share: 1 }], new Corpus());
  for (const canWait of [false, true]) {
    for (const [aim, attempt] of ["x0", "x1", "y0"]) {
      budget.add({ operator: "a", aim, attempt: +attempt, canWait });
    }
  }
  const orders = [...budget.lots(new Dice(1))]
    .map((
      { name, queue },
    ) => [name, queue.toReversed().map(({ aim, attempt }) => aim + attempt).join()]);
  assert.deepEqual(Object.fromEntries(orders), { "a": "x0,y0,x1", "a later": "y0,x1,x0" });
});

Deno.test("draws give way to a proposal that cannot wait, and get their credit once none is left", () => {
  const firsts = (...candidates) => {
    const operators = [{ name: "a", credit: 30 }, { name: "b" }, { name: "c", draw: undefined }]
      .map((each) => ({ share: 1, draw() {}, ...each }));
    const [budget, dice] = [new Budget(operators, new Corpus()), new Dice(1)];
    for (const each of candidates) budget.add({ operator: "c", attempt: 0, ...each });
    const names = Array.from({ length: 1000 }, () => budget.lots(dice).next().value.name);
    return (name) => names.filter((each) => each === name).length;
  };
  const [urgent, waiting, idle] = [firsts({}), firsts({ canWait: true }), firsts()];
  assert.ok(urgent("c") > 3 * urgent("a drawn"));
  assert.ok(
    waiting("c later") < waiting("a drawn") && waiting("a drawn") < 1.3 * waiting("b drawn"),
  );
  assert.ok(idle("a drawn") > 3 * idle("b drawn"));
});

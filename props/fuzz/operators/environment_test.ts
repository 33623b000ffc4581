import assert from "node:assert/strict";
import { M_PCPROTO, M_PROTO } from "../../../runtime/model/constants.ts";
import { receive, TEXT, write } from "../steps/protocols.ts";
import { environment } from "./environment.ts";
import { entryWith, proposed } from "./testing.ts";

const OPEN = { do: "open", driver: "qtest", push: ["m"] };
const stressed = (...steps) => proposed(environment, entryWith([OPEN, ...steps]));

Deno.test("a module that an ioctl has set up gets each provider's indications", () => {
  const disconnects = (trials) =>
    trials.filter(([open, , next]) => open.ready && next?.indication === "disconnect").length;
  assert.equal(disconnects(stressed({ do: "ioctl", command: 1 }, receive(TEXT))), 1);
  assert.equal(disconnects(stressed({ do: "drain" }, receive(TEXT))), 0);
});

Deno.test("data is left out of a message only if that has a control part", () => {
  const isBare = (message) =>
    stressed(write(message)).flat().some((step) =>
      step.message?.type === message.type && step.message.data === undefined
    );
  assert.deepEqual([isBare({ type: M_PROTO, control: [1], data: 9 }), isBare(TEXT)], [true, false]);
});

Deno.test("an urgent message follows too few writes to make the writer wait, or enough to fill the head", () => {
  const counts = (step) =>
    stressed(step).find((steps) => steps.some((step) => step.message?.type === M_PCPROTO))
      .flatMap((step) => step.count ?? []);
  assert.deepEqual([counts(write(TEXT)), counts(receive(TEXT))], [[2, 1], [14, 1]]);
});

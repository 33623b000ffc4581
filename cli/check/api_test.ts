import { rejects } from "node:assert/strict";
import { fuzz } from "./api.ts";

Deno.test("fuzz() refuses to allow a rule that there is not", async () => {
  const file = new URL("../../modules/examples/sp_race.ts", import.meta.url);
  await rejects(fuzz(file, { allow: ["data-rase"] }), /allow does not take "data-rase".*data-race/);
});

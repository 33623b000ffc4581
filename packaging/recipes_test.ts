import { match, ok } from "node:assert/strict";

Deno.test("the recipe for GitHub uploads a report whatever its verdict", () => {
  const recipe = new URL("../docs/recipes/github-actions.yaml", import.meta.url);
  const steps = Deno.readTextFileSync(recipe).split(/^ +- /m);
  const uploads = steps.filter((step) => /uses: .*\/upload-/.test(step));
  ok(uploads.length > 0);
  for (const step of uploads) match(step, /if: always\(\)/);
});

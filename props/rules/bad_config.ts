import { rule } from "./rule.ts";

export default rule({
  name: "bad-config",
  severity: "error",
  summary: "Flags or levels that contradict each other",
  explanation: [
    "The module is installed in a way that its platform does not allow, such as with two inner " +
    "perimeters, with `D_MTOUTPERIM` beside `D_MTPERMOD`, or at `SQLVL_ELSEWHERE` with no group name.",
  ],
  example: 'static struct fmodsw fsw = { "mod", &info, D_MP | D_MTQPAIR | D_MTPERMOD };',
  cure: "Choose the one perimeter that covers the state that the routines share.",
  mended: 'static struct fmodsw fsw = { "mod", &info, D_MP | D_MTPERMOD };',
});

import { deepStrictEqual, equal, throws } from "node:assert/strict";
import { SQLVL_NOP, SQLVL_QUEUEPAIR } from "../../runtime/model/constants.ts";
import { JOB_OPTIONS } from "./job_options.ts";
import { readArguments } from "./option.ts";
import { didYouMean } from "./suggest.ts";

const read = (line) => readArguments(line.split(" "), JOB_OPTIONS);

Deno.test("readArguments() takes values in any case, and as the vendor spells them", () => {
  equal(read("--sync SQLVL_QUEUEPAIR").values.sync, SQLVL_QUEUEPAIR);
  equal(read("--sync=NoSync").values.sync, SQLVL_NOP);
  equal(read("--sync D_MTQPAIR").values.sync, SQLVL_QUEUEPAIR);
  equal(read("--platform HP-UX").values.platform, "hpux");
  equal(read("--qsafety Off").values.qsafety, false);
  deepStrictEqual(read("--faults Signal,ALLOC").values.faults, ["alloc", "signal"]);
  deepStrictEqual(read("--faults none").values.faults, []);
  deepStrictEqual(read("--allow LEAK --allow Data-Race").values.allow, ["leak", "data-race"]);
  equal(read("--max-steps 10,000").values["max-steps"], 10000);
});

Deno.test("readArguments() takes -D and -I with or without the space", () => {
  const { values, operands } = read("a.c -DX -D Y=2 -Iinc -I other b.c");
  deepStrictEqual([values.define, values.include, operands], [["X", "Y=2"], ["inc", "other"], [
    "a.c",
    "b.c",
  ]]);
});

Deno.test("readArguments() refuses a missing, extra or malformed value", () => {
  throws(() => read("--cpus"), /--cpus needs a value/);
  throws(() => read("--cpus --parallel"), /--cpus needs a value/);
  throws(() => read("--parallel=yes"), /takes no value/);
  for (const bad of ["1.5", "-1", "0", "two", "1,0"]) {
    throws(() => read(`--cpus ${bad}`), /whole number/);
  }
  throws(() => read("--platform constructor"), /does not take "constructor"/);
  throws(() => read("--toString"), /Unknown option/);
});

Deno.test("didYouMean() offers a near word, and nothing for a far one", () => {
  equal(didYouMean("solrais", ["aix", "solaris"]), " Did you mean solaris?");
  equal(didYouMean("linux", ["aix", "solaris"]), "");
});

/**
 * The workload on which the speed of a search is measured.
 *
 *     qsafe fuzz modules/examples/search/counter_2x10.ts --strategy random --time 5s
 */
import { counterWorkload } from "./counter.ts";

export default counterWorkload(2, 10);

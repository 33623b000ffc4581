/**
 * Three processes that take a lock twice each can do so in 90 orders.
 *
 *     qsafe fuzz modules/examples/search/counter_3x2.ts --strategy exhaustive --cpus 3
 */
import { counterWorkload } from "./counter.ts";

export default counterWorkload(3, 2);

/**
 * Two processes that take a lock five times each can do so in 252 orders.
 *
 *     qsafe fuzz modules/examples/search/counter_2x5.ts --strategy exhaustive
 */
import { counterWorkload } from "./counter.ts";

export default counterWorkload(2, 5);

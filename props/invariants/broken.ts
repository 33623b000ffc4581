/** Takes word of a broken invariant: what was expected, and the number of the event. */
export type Broken = (invariant: string, index: number) => void;

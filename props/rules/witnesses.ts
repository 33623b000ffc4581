import { Backlogs } from "./backlog.ts";
import { Reach } from "./reach.ts";
import { Scene } from "./scene.ts";

/** What several checkers need to know, gathered once. */
export interface Witnesses {
  readonly scene: Scene;
  readonly backlogs: Backlogs;
  readonly reach: Reach;
}

/** Makes the witnesses of one booted kernel. */
export function createWitnesses(): Witnesses {
  const scene = new Scene();
  return { scene, backlogs: new Backlogs(scene), reach: new Reach() };
}

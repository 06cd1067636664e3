export { Effects, type Conflicts } from "./effects.ts";
export { evaluationOf, type EvaluatedSite, type Evaluation } from "./evaluation.ts";
export { forEachOpenPair, type Event } from "./events.ts";
export { openOrders } from "./open.ts";

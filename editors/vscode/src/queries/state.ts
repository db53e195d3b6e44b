// The states of a query, as the server names them and as the status bar shows them.

import type { Range } from "vscode-languageclient";

/** The first of these that some query is in gives the status bar its icon. */
export const STATES = {
  running: { words: "running", icon: "sync~spin" },
  failed: { words: "failed", icon: "error" },
  cutOff: { words: "cut off", icon: "clock" },
  warned: { words: "warned", icon: "warning" },
  cancelled: { words: "cancelled", icon: "debug-stop" },
  waiting: { words: "waiting", icon: "debug-pause" },
  answered: { words: "answered", icon: "check" },
} as const;

export type State = keyof typeof STATES;
export const STATE_NAMES = Object.keys(STATES) as State[];

export interface Query {
  id: number;
  range: Range;
  query: string;
  state: State;
  conflict: boolean;
  summary: string;
}

export type Mark = State | "conflict";
export const MARKS: Mark[] = [...STATE_NAMES, "conflict"];

/** The gutter's icon. Any doubt about the numbers comes before what they say. */
export function markOf({ state, conflict }: Pick<Query, "state" | "conflict">): Mark {
  return state === "answered" && conflict ? "conflict" : state;
}

export function statusText(states: State[]): string {
  const present = STATE_NAMES.filter((state) => states.includes(state));
  if (!present[0]) return "GKP: no queries";
  const counts = present.map((state) => `${states.filter((s) => s === state).length} ${STATES[state].words}`);
  return `$(${STATES[present[0]].icon}) GKP: ${counts.join(" · ")}`;
}

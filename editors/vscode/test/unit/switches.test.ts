import assert from "node:assert/strict";
import { test } from "node:test";
import type { Observation } from "../../src/panel/protocol";
import { Switches } from "../../src/panel/switches";

function listed(switches: Switches, ...ranked: string[]): (string | null)[] {
  const row = (statement: string): Observation => ({
    statement,
    observation: "",
    shift: 0,
    text: "",
    without: null,
  });
  return switches.arranged(ranked.map(row)).map(({ statement }) => statement);
}

test("a switch is off once, however often it is told", () => {
  const switches = new Switches();
  for (const key of ["1", "2", "1"]) switches.set(key, false);
  switches.set("2", true);
  assert.deepEqual(switches.off, ["1"]);
});

test("rows follow the ranking, but stay put while a switch is off", () => {
  const switches = new Switches();
  assert.deepEqual(listed(switches, "1", "2"), ["1", "2"]);
  switches.set("1", false);
  assert.deepEqual(listed(switches, "3", "2", "1"), ["1", "2", "3"]);
  switches.reset();
  assert.deepEqual(listed(switches, "2", "1"), ["2", "1"]);
});

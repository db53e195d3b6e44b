import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { test } from "node:test";
import { markOf, MARKS, statusText } from "../../src/queries/state";

test("the status bar counts each state, with the icon of the most pressing", () => {
  assert.equal(statusText([]), "GKP: no queries");
  assert.equal(statusText(["answered", "answered"]), "$(check) GKP: 2 answered");
  assert.equal(statusText(["answered", "cutOff", "answered"]), "$(clock) GKP: 1 cut off · 2 answered");
  assert.equal(statusText(["failed", "running"]), "$(sync~spin) GKP: 1 running · 1 failed");
});

test("conflict marks an answered query, and hides no other state", () => {
  assert.equal(markOf({ state: "answered", conflict: true }), "conflict");
  assert.equal(markOf({ state: "answered", conflict: false }), "answered");
  assert.equal(markOf({ state: "warned", conflict: true }), "warned");
});

test("each state has a gutter icon that differs in more than colour", () => {
  const shapes = MARKS.map((state) => {
    const svg = fs.readFileSync(path.join(__dirname, "..", "..", "media", "states", `${state}.svg`), "utf8");
    return svg.replace(/#\w+/g, "");
  });
  assert.equal(new Set(shapes).size, MARKS.length);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { isOnServedScheme } from "../../src/documents";

test("the files of a virtual workspace are not served, so they are no tests either", () => {
  assert.ok(isOnServedScheme({ scheme: "file" }));
  assert.ok(!isOnServedScheme({ scheme: "vscode-vfs" }));
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { wrap } from "../../webview/wrapping";

test("a rule breaks between its literals", () => {
  assert.deepEqual(wrap("flies(X) :- bird(X), unless(hurt(X, now)).", 32, 3), [
    "flies(X) :- bird(X),",
    "unless(hurt(X, now)).",
  ]);
});

test("a long name is cut anywhere but inside a character, and ends in an ellipsis", () => {
  assert.deepEqual(wrap("😀".repeat(9), 4, 2), ["😀😀😀😀", "😀😀😀…"]);
});

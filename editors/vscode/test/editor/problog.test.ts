// The language ProbLog: by its suffix, and for any file that is switched to it.

import { seeStatus, session } from "./session";

// GKP would calculate `3 - 1`, and find no such pair.
const PAIRS = "0.5::score(3-1).\nwon :- score(A-B), A > B, \\+ member(A, [1, 2]).\nquery(won).\n";

const test = session({ files: { "pairs.problog": PAIRS, "pairs.pl": PAIRS }, open: "pairs.problog" });

test("a .problog file is answered as ProbLog reads it", async (editor) => {
  await editor.see(".statusbar-item", "ProbLog");
  await editor.line(/query\(won\).*\+0\.50/);
  await seeStatus(editor, "1 answered");
});

test("a .pl file is left alone until it is switched to ProbLog", async (editor) => {
  await editor.open("pairs.pl");
  await editor.seeNo(".statusbar-item", "ProbLog");
  await editor.command("Change Language Mode");
  await editor.see(".quick-input-list-entry", "Auto Detect");
  await editor.page.keyboard.type("ProbLog");
  await editor.see(".quick-input-list-entry.focused, .monaco-list-row.focused", "ProbLog");
  await editor.page.keyboard.press("Enter");
  await editor.line(/query\(won\).*\+0\.50/);
});

// What an author meets when the server cannot start, and the ways out.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { eventually } from "../../workbench/driver";
import { REPOSITORY } from "../../workbench/serve";
import { BIRDS, seeGutter, seeNotification, seeStatus, serverProcesses, session } from "./session";

const GKP = path.join(REPOSITORY, ".venv", "bin", "gkp");

const test = session({
  files: { "birds.gkp": BIRDS },
  open: "birds.gkp",
  settings: { "gkp.pythonPath": "/no/such/python" },
});

test("with no Python, the extension says so, and what to do", async (editor) => {
  await seeNotification(editor, /needs Python 3\.11 or later.*gkp\.pythonPath.*no such program/);
  await editor.see(".notification-list-item .monaco-button", "Get Python");
  await seeStatus(editor, "not running");
});

test("a mended setting starts the built-in server, with no virtual environment", async (editor) => {
  await editor.command("Notifications: Clear All Notifications");
  editor.configure({ "gkp.pythonPath": undefined });
  await editor.line(/tweety\s-0\.80/);
  const [server, ...workers] = serverProcesses(editor);
  assert.match(server?.command ?? "", /extensions\/gkp\.gkp-[\d.]+\/dist\/server\/launch\.py lsp$/);
  assert.ok(workers.length > 0);
  for (const { command } of serverProcesses(editor)) assert.ok(!command.includes(REPOSITORY), command);
});

test("a server that is missing is named", async (editor) => {
  editor.configure({ "gkp.serverPath": "tools/absent" });
  await seeNotification(editor, /knowledge\/tools\/absent cannot be run.*gkp\.serverPath/);
  await seeGutter(editor, {});
  await eventually(() => assert.deepEqual(serverProcesses(editor), []));
});

test("a server that ends at once is reported, and its words are in the log", async (editor) => {
  editor.write("tools/broken", "#!/bin/sh\necho 'no such module' >&2; exit 1\n");
  editor.configure({ "gkp.serverPath": "tools/broken" });
  await seeNotification(editor, "ended as it started");
  await seeStatus(editor, "not running");
  await editor.command("GKP: Show Log");
  await editor.see(".output-view .view-line", /no\ssuch\smodule/);
});

test("a setting names another server, also while one hangs in starting", async (editor) => {
  editor.write("tools/mute", "#!/bin/sh\nexec tail -f /dev/null\n");
  editor.configure({ "gkp.serverPath": "tools/mute" });
  await seeStatus(editor, "starting");
  editor.configure({ "gkp.serverPath": GKP });
  await seeStatus(editor, "1 answered");
  assert.ok(serverProcesses(editor)[0]?.command.endsWith(`${GKP} lsp`));
});

test("the server is told which lines are on screen", async (editor) => {
  editor.write("tools/recorded", `#!/bin/sh\ntee "$0.log" | "${GKP}" "$@"\n`);
  editor.write("long.gkp", "a.\n".repeat(500));
  editor.configure({ "gkp.serverPath": "tools/recorded" });
  await editor.open("long.gkp");
  await editor.goTo(300);
  await eventually(() => {
    const sent = fs.readFileSync(path.join(editor.folder, "tools", "recorded.log"), "utf8");
    assert.match(
      sent,
      /visibleRanges","params":\{"uri":"[^"]*long\.gkp","ranges":\[\{"start":\{"line":2\d\d,/,
    );
  });
});

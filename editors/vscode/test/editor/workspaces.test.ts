// An untrusted workspace with two roots.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { eventually } from "../../workbench/driver";
import { BIRDS, seeStatus, serverProcesses, session } from "./session";

const workspace = {
  folders: [{ path: "coarse" }, { path: "fine" }],
  settings: { "gkp.serverPath": "./named-by-workspace" },
};

const test = session({
  files: {
    "both.code-workspace": JSON.stringify(workspace),
    "coarse/birds.gkp": BIRDS,
    "coarse/named-by-workspace": '#!/bin/sh\ntouch "$0.ran"\n',
    "coarse/named-by-user": '#!/bin/sh\ntouch "$0.ran"\n',
    "fine/.vscode/settings.json": JSON.stringify({ "gkp.digits": 4 }),
    "fine/more birds ü.gkp": ':- include("../coarse/birds.gkp").\nquery(flies(tweety)).\n',
    "outside.gkp": "0.4::rain.\n",
    "fine/leaving.gkp": ':- include("../outside.gkp").\nquery(rain).\n',
  },
  workspaceFile: "both.code-workspace",
  open: "coarse/birds.gkp",
  askForTrust: true,
  settings: { "security.workspace.trust.startupPrompt": "never", "gkp.pythonPath": "./named-by-user" },
});

test("without trust there are answers, and no program of the workspace runs", async (editor) => {
  await editor.see(".statusbar-item", "Restricted Mode");
  await editor.line(/tweety\s-0\.80(?!0)/);
  assert.match(serverProcesses(editor)[0]?.command ?? "", /launch\.py lsp$/);
  const traces = fs.readdirSync(path.join(editor.folder, "coarse")).filter((name) => name.endsWith(".ran"));
  assert.deepEqual(traces, []);
});

test("each root has its own settings, and an include may cross roots", async (editor) => {
  await editor.open("fine/more birds ü.gkp");
  await editor.line(/-0\.8000/);
  await seeStatus(editor, "1 answered");
});

test("without trust, no file outside the folders is read", async (editor) => {
  await editor.open("fine/leaving.gkp");
  await editor.line(/input\shas\serrors/);
  await editor.hover(1, 5, "the workspace is not trusted");
});

test("once trusted, the workspace's server is run", async (editor) => {
  await editor.command("Workspaces: Manage Workspace Trust");
  await editor.find(".workspace-trust-editor .monaco-button", /^\s*Trust\s*$/).click();
  await eventually(() => fs.accessSync(path.join(editor.folder, "coarse", "named-by-workspace.ran")));
});

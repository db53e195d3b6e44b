import assert from "node:assert/strict";
import * as os from "node:os";
import { test } from "node:test";
import { isInWorkspace, programPath } from "../../src/launch/programPath";

const CASES: [setting: string, program: string, inWorkspace: boolean][] = [
  ["gkp", "gkp", false],
  ["/opt/my tools/gkp", "/opt/my tools/gkp", false],
  ["~/bin/gkp", `${os.homedir()}/bin/gkp`, false],
  [".venv/bin/gkp", "/project/.venv/bin/gkp", true],
  ["./gkp", "/project/gkp", true],
  ["../gkp", "/gkp", true],
  ["${workspaceFolder}/.venv/bin/gkp", "/project/.venv/bin/gkp", true],
];

for (const [setting, program, inWorkspace] of CASES) {
  test(`the setting ${setting} names ${inWorkspace ? "a program of the workspace" : "another program"}`, () => {
    assert.equal(programPath(setting, "/project"), program);
    assert.equal(isInWorkspace(setting), inWorkspace);
  });
}

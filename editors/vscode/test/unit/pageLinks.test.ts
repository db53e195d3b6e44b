import assert from "node:assert/strict";
import * as path from "node:path";
import { test } from "node:test";
import { linkToLine } from "../../src/pageLinks";

const PAGE = "C:\\Temp\\gkp-1\\proof.md";

test("a file on the page's own drive gets a relative link", () => {
  assert.equal(
    linkToLine(PAGE, "c:\\my base\\a (1).gkp", "3", path.win32),
    "../../my%20base/a%20%281%29.gkp#L3",
  );
  assert.equal(linkToLine("/tmp/gkp-1/proof.md", "/home/a.gkp", "3", path.posix), "../../home/a.gkp#L3");
});

test("a file on another drive or share gets the editor's own kind of link", () => {
  assert.equal(linkToLine(PAGE, "d:\\my base\\a.gkp", "3", path.win32), "vscode://file/d:/my%20base/a.gkp:3");
  assert.equal(
    linkToLine(PAGE, "\\\\wsl$\\Debian\\a.gkp", "3", path.win32),
    "vscode://file///wsl%24/Debian/a.gkp:3",
  );
});

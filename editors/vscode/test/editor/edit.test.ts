// `make edit`, on the desktop and in the browser.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import { after, test } from "node:test";
import { eventually, launchChromium, PATIENCE_MS } from "../../workbench/driver";
import { descendants, survivors } from "../../workbench/processes";
import { REPOSITORY, VSIX } from "../../workbench/serve";

const EDIT = ["--import", "tsx", "scripts/edit.ts"];
const cwd = path.join(__dirname, "..", "..");
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "gkp-edit-"));
const env = {
  ...process.env,
  PATH: `${scratch}${path.delimiter}${process.env.PATH ?? ""}`,
  GKP_PROFILE: path.join(scratch, "profile"),
  XDG_DATA_HOME: path.join(scratch, "data"),
};
after(() => fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }));

const examples = path.join(scratch, "data", "gkp", "examples");

function editWithDesktop(script: string): { status: number | null; stdout: string; stderr: string } {
  fs.writeFileSync(path.join(scratch, "code"), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  return spawnSync(process.execPath, EDIT, { cwd, env, encoding: "utf8" });
}

test("a desktop VS Code gets the extension and opens a copy of the examples", () => {
  const { status, stdout } = editWithDesktop('echo "$@"');
  assert.equal(
    stdout,
    `Your copy of the examples: ${examples}\n` +
      `--install-extension ${VSIX} --force\n--new-window ${examples} ${examples}/birds.gkp\n`,
  );
  assert.equal(status, 0);
});

test("the copy keeps the reader's work, and gets back what is missing", () => {
  const read = (...parts: string[]): string => fs.readFileSync(path.join(...parts), "utf8");
  editWithDesktop("");
  fs.writeFileSync(path.join(examples, "nixon.gkp"), "mine.\n");
  fs.rmSync(path.join(examples, "birds.gkp"));
  editWithDesktop("");
  assert.equal(read(examples, "nixon.gkp"), "mine.\n");
  assert.equal(read(examples, "birds.gkp"), read(REPOSITORY, "examples", "birds.gkp"));
});

test("a desktop VS Code that fails is reported, with the other way", () => {
  const { status, stderr } = editWithDesktop("exit 1");
  assert.match(stderr, /make edit IN=browser/);
  assert.equal(status, 1);
});

test("the browser needs the printed password, shows answers, and Ctrl-C ends everything", async (context) => {
  const edit = spawn(process.execPath, [...EDIT, "browser"], {
    cwd,
    env,
    stdio: ["ignore", "pipe", "inherit"],
  });
  context.after(() => edit.kill());
  let output = "";
  edit.stdout.on("data", (chunk: Buffer) => (output += chunk.toString()));
  const [, address = "", password = ""] = await eventually(
    () => /(http:\/\/127\.0\.0\.1:\S+)\s+Password: (\w{24})\n/.exec(output) ?? assert.fail(output),
  );

  const browser = await launchChromium();
  context.after(() => browser.close());
  const page = await browser.newPage();
  page.setDefaultTimeout(PATIENCE_MS);
  const logIn = async (text: string): Promise<void> => {
    await page.locator("input[type=password]").fill(text);
    await page.keyboard.press("Enter");
  };
  await page.goto(address);
  await logIn("not the password");
  await page.getByText("Incorrect password").waitFor();
  await logIn(password);
  await page.locator(".statusbar-item", { hasText: /GKP: \d+ answered/ }).waitFor();

  const started = descendants(edit.pid ?? assert.fail());
  assert.ok(started.some(({ command }) => command.endsWith("launch.py lsp")));
  edit.kill("SIGINT");
  await once(edit, "exit");
  await eventually(() => assert.deepEqual(survivors(started), []));
});

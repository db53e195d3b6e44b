// `make edit`: opens a copy of examples/ with the built extension, in the desktop VS Code or else in the browser.

import { spawn, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import { CACHE } from "../workbench/install";
import { REPOSITORY, serveWorkbench, settingsFile, VSIX } from "../workbench/serve";

// Outside the checkout, and outside the cache, since the reader's own files land here.
const DATA = process.env.XDG_DATA_HOME || path.join(os.homedir(), ".local", "share");
const EXAMPLES = path.join(DATA, "gkp", "examples");
const FIRST_FILE = path.join(EXAMPLES, "birds.gkp");

function code(...args: string[]): void {
  if (spawnSync("code", args, { stdio: "inherit" }).status !== 0) {
    throw new Error(`\`code ${args.join(" ")}\` failed. To use the browser instead: make edit IN=browser`);
  }
}

function openOnDesktop(): void {
  code("--install-extension", VSIX, "--force");
  code("--new-window", EXAMPLES, FIRST_FILE);
}

async function openInBrowser(): Promise<void> {
  const profile = process.env.GKP_PROFILE ?? path.join(CACHE, "profile");
  if (!fs.existsSync(settingsFile(profile))) {
    // The browser's default is to save each keystroke, which would rewrite the examples unasked.
    const settings = { "workbench.startupEditor": "none", "files.autoSave": "off" };
    fs.writeFileSync(settingsFile(profile), JSON.stringify(settings, null, 2));
  }
  const password = randomBytes(12).toString("hex");
  const workbench = await serveWorkbench({ profile, password });
  const address = workbench.address(EXAMPLES, FIRST_FILE);
  console.log(`\nOpen:     ${address}\nPassword: ${password}\n\nPress Ctrl-C to stop.`);
  if (process.stdout.isTTY) {
    const opener = process.platform === "darwin" ? "open" : "xdg-open";
    // Without an opener, the printed address is all it takes.
    spawn(opener, [address], { stdio: "ignore", detached: true }).on("error", () => undefined);
  }
}

async function main(): Promise<void> {
  // Without `force`, only what is missing is copied.
  fs.cpSync(path.join(REPOSITORY, "examples"), EXAMPLES, { recursive: true, force: false });
  console.log(`Your copy of the examples: ${EXAMPLES}`);
  const hasDesktop = spawnSync("code", ["--version"]).error === undefined;
  if (hasDesktop && process.argv[2] !== "browser") openOnDesktop();
  else await openInBrowser();
}

main().catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exit(1);
});

// Installs VS Code for the browser (code-server) into the user's cache folder, once.
//
// Everything comes from npm, with install scripts off, because those download binaries from elsewhere.
// The folder is named after the lock file and appears by one rename, so an interrupted or concurrent
// installation never leaves a half-built workbench behind.

import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";

export const CACHE = path.join(process.env.XDG_CACHE_HOME || path.join(os.homedir(), ".cache"), "gkp");

/** Native modules that VS Code starts without, and what is lost then. */
const OPTIONAL_MODULES = { "@vscode/spdlog": "the Output view (GKP: Show Log)", "node-pty": "the terminal" };

/** Returns the folder of the code-server package. */
export function installWorkbench(): string {
  const lock = fs.readFileSync(path.join(__dirname, "package-lock.json"));
  const digest = createHash("sha256").update(lock).digest("hex").slice(0, 12);
  const home = path.join(CACHE, `workbench-${digest}-${process.arch}-abi${process.versions.modules}`);
  if (!fs.existsSync(home)) {
    console.error(`Installing VS Code for the browser into ${home}. This happens once.`);
    fs.mkdirSync(CACHE, { recursive: true });
    const staging = fs.mkdtempSync(path.join(CACHE, "staging-"));
    try {
      download(staging);
      fs.renameSync(staging, home);
    } catch (error) {
      fs.rmSync(staging, { recursive: true, force: true });
      if (!fs.existsSync(home)) throw error;
    }
  }
  compileOptionalModules(path.join(codeServerIn(home), "lib", "vscode"));
  return codeServerIn(home);
}

function codeServerIn(home: string): string {
  return path.join(home, "node_modules", "code-server");
}

function download(home: string): void {
  for (const name of ["package.json", "package-lock.json"]) {
    fs.copyFileSync(path.join(__dirname, name), path.join(home, name));
  }
  const vscode = path.join(codeServerIn(home), "lib", "vscode");
  for (const folder of [home, vscode, path.join(vscode, "extensions")]) {
    const failure = npm(folder, folder === home ? "ci" : "install", "--ignore-scripts", "--omit=dev");
    if (failure) throw new Error(`npm could not download the workbench. Is the network up?\n${failure}`);
  }
  // Without these copies, Node finds the releases of our package.json, which hold their binaries.
  fs.rmSync(path.join(vscode, "node_modules", "@vscode", "ripgrep"), { recursive: true, force: true });
  fs.rmSync(path.join(codeServerIn(home), "node_modules", "argon2"), { recursive: true, force: true });
  fs.symlinkSync("node_modules", path.join(vscode, "node_modules.asar"));
}

function compileOptionalModules(vscode: string): void {
  // Node's own headers save node-gyp a download.
  const prefix = path.dirname(path.dirname(fs.realpathSync(process.execPath)));
  const headers = fs.existsSync(path.join(prefix, "include", "node")) ? [`--nodedir=${prefix}`] : [];
  const hasCompiler = spawnSync(process.env.CXX ?? "c++", ["--version"]).status === 0;
  for (const [name, feature] of Object.entries(OPTIONAL_MODULES)) {
    const folder = path.join(vscode, "node_modules", name);
    const stamp = path.join(folder, ".compiled");
    if (fs.existsSync(stamp)) continue;
    if (hasCompiler) console.error(`Compiling ${name}.`);
    const failure = hasCompiler
      ? npm(
          folder,
          "exec",
          "--call",
          ["node-gyp", "rebuild", ...headers].map((word) => `"${word}"`).join(" "),
        )
      : "there is no C++ compiler";
    if (failure) console.error(`The workbench will run without ${feature}: ${failure}`);
    else fs.writeFileSync(stamp, "");
  }
}

/** Returns the end of the output if the command fails. */
function npm(cwd: string, ...args: string[]): string | undefined {
  // `npm run` hands down its own project's settings, which must not reach another project.
  const env = { ...process.env, npm_config_local_prefix: undefined, npm_config_ignore_scripts: undefined };
  const result = spawnSync("npm", args, { cwd, env, encoding: "utf8", maxBuffer: 2 ** 28 });
  if (result.status === 0) return undefined;
  return result.error?.message ?? result.stderr.trim().split("\n").slice(-12).join("\n");
}

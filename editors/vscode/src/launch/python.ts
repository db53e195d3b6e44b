// Finds a Python that can run the server that the extension carries.

import { execFile } from "node:child_process";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";

/** Its message is for the author: what was tried, and why each failed. */
export class NoPython extends Error {}

const VERSIONED_NAMES = [11, 12, 13, 14, 15, 16].map((minor) => `python3.${minor}`).reverse();

/** Without the developer tools, running one of these opens a dialog. What they would lead to is tried instead. */
const APPLE_SHIMS = ["/usr/bin/python3", "/usr/bin/python"];
const APPLE_PYTHONS = [
  "/Library/Developer/CommandLineTools/usr/bin/python3",
  "/Applications/Xcode.app/Contents/Developer/usr/bin/python3",
];

/** The interpreters to try, best first, as absolute paths. */
export function candidates(
  environment = process.env,
  platform = process.platform,
  exists = isPresent,
): string[] {
  const windows = platform === "win32";
  const names = windows ? ["py.exe", "python.exe", "python3.exe"] : ["python3", "python", ...VERSIONED_NAMES];
  // An editor started from the desktop often has a shorter PATH than a terminal.
  const usualFolders = windows
    ? [path.join(environment.LOCALAPPDATA ?? "", "Programs", "Python", "Launcher")]
    : ["/opt/homebrew/bin", "/usr/local/bin", path.join(os.homedir(), ".local", "bin"), "/usr/bin"];
  // A relative entry of PATH could name a program of the workspace.
  const folders = [...(environment.PATH ?? "").split(path.delimiter), ...usualFolders].filter((folder) =>
    path.isAbsolute(folder),
  );
  const files = folders.flatMap((folder) => names.map((name) => path.join(folder, name)));
  const real = files.flatMap((file) =>
    platform === "darwin" && APPLE_SHIMS.includes(file) ? APPLE_PYTHONS : [file],
  );
  return [...new Set(real)].filter(exists);
}

function isPresent(file: string): boolean {
  try {
    // Unlike existsSync, this also sees the aliases that the Microsoft Store installs.
    fs.accessSync(file);
    return true;
  } catch {
    return false;
  }
}

/** Returns the real interpreter behind the first usable candidate, which may be a shim or a launcher. */
export async function findPython(launcher: string, interpreters: string[]): Promise<string> {
  const failures: string[] = [];
  for (const interpreter of interpreters) {
    try {
      return await probe(interpreter, launcher);
    } catch (error) {
      failures.push(`${interpreter}: ${(error as Error).message}`);
    }
  }
  throw new NoPython(failures.join("\n") || "No Python is on PATH");
}

function probe(interpreter: string, launcher: string): Promise<string> {
  const options = { cwd: path.dirname(launcher), timeout: 60_000, windowsHide: true };
  return new Promise((resolve, reject) => {
    execFile(interpreter, ["-I", launcher, "--probe"], options, (error, stdout, stderr) => {
      if (!error && path.isAbsolute(stdout)) resolve(stdout);
      else if (error?.code === "ENOENT") reject(new Error("there is no such program"));
      else reject(new Error(stderr.trim().split("\n").at(-1) || "it did not answer as Python 3 does"));
    });
  });
}

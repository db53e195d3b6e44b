// Reads a setting that names a program.

import * as os from "node:os";
import * as path from "node:path";

const WORKSPACE_FOLDER = /^\$\{workspaceFolder\}[\\/]/;

export function isInWorkspace(setting: string): boolean {
  return WORKSPACE_FOLDER.test(setting) || (/[\\/]/.test(setting) && !path.isAbsolute(withHome(setting)));
}

/** An absolute path, or a bare name to seek on PATH. */
export function programPath(setting: string, workspaceFolder = os.homedir()): string {
  if (!isInWorkspace(setting)) return withHome(setting);
  return path.resolve(workspaceFolder, setting.replace(WORKSPACE_FOLDER, ""));
}

function withHome(setting: string): string {
  return /^~[\\/]/.test(setting) ? path.join(os.homedir(), setting.slice(2)) : setting;
}

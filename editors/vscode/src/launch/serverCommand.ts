// Chooses the program to run: the server that the settings name, or else the one that the extension carries.

import * as vscode from "vscode";
import { isInWorkspace, programPath } from "./programPath";
import { candidates, findPython } from "./python";

export const PROGRAM_SETTINGS = ["gkp.serverPath", "gkp.pythonPath"] as const;

export interface ServerCommand {
  program: string;
  args: string[];
}

export function namedProgram(name: (typeof PROGRAM_SETTINGS)[number]): string | undefined {
  // Without trust, VS Code hides the workspace's values of these. The user's own may still point into it.
  const setting = vscode.workspace.getConfiguration().get<unknown>(name);
  if (typeof setting !== "string" || !setting.trim()) return undefined;
  if (!vscode.workspace.isTrusted && isInWorkspace(setting.trim())) return undefined;
  return programPath(setting.trim(), vscode.workspace.workspaceFolders?.[0]?.uri.fsPath);
}

export async function serverCommand(context: vscode.ExtensionContext): Promise<ServerCommand> {
  const server = namedProgram("gkp.serverPath");
  if (server) return { program: server, args: ["lsp"] };
  const launcher = context.asAbsolutePath("dist/server/launch.py");
  const python = namedProgram("gkp.pythonPath");
  const program = await findPython(launcher, python ? [python] : candidates());
  return { program, args: ["-I", launcher, "lsp"] };
}

// The entry point. All knowledge of the language lives in the server; this client only shows it.

import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { candidates, findPython } from "./python";

let client: LanguageClient | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const launcher = context.asAbsolutePath("dist/server/launch.py");
  const command = await findPython(launcher, candidates());
  const server = { command, args: ["-I", launcher, "lsp"], options: { cwd: context.extensionPath } };
  client = new LanguageClient("gkp", "GKP", server, { documentSelector: [{ language: "gkp" }] });
  await client.start();
}

export async function deactivate(): Promise<void> {
  await client?.stop();
}

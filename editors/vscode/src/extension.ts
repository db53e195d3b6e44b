// The entry point. All knowledge of the language lives in the server; this client only shows it.

import * as vscode from "vscode";
import { Server } from "./server";

let server: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel("GKP", { log: true });
  server = new Server(context, log);
  void server.start();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}

// The walkthrough, and its first step: a small knowledge base in an untitled file.

import * as vscode from "vscode";
import snippets from "../snippets.json";

export function registerWalkthrough(context: vscode.ExtensionContext): void {
  const open = async (): Promise<void> => {
    const content = snippets["First knowledge base"].body.join("\n");
    const document = await vscode.workspace.openTextDocument({ language: "gkp", content });
    // The walkthrough stays in view.
    const column = vscode.window.activeTextEditor ? vscode.ViewColumn.Active : vscode.ViewColumn.Beside;
    await vscode.window.showTextDocument(document, column);
  };
  context.subscriptions.push(
    vscode.commands.registerCommand("gkp.newExample", open),
    vscode.commands.registerCommand("gkp.getStarted", () =>
      vscode.commands.executeCommand("workbench.action.openWalkthrough", `${context.extension.id}#start`),
    ),
  );
}

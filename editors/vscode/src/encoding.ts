// VS Code reads a Windows-1252 or Latin-1 file as UTF-8, which merges names and destroys accents on saving.

import { isUtf8 } from "node:buffer";
import * as path from "node:path";
import * as vscode from "vscode";
import { inNotification } from "./literalText";
import { isServed } from "./server";

/** Valid UTF-8 beside the damage, or a word of nothing but damage, is not Western text. */
const NOT_WESTERN = /[\u0080-\ufffc]|\ufffd{4}/;

export function registerEncodingRepair(context: vscode.ExtensionContext): void {
  const check = (document: vscode.TextDocument): void => void repair(document);
  context.subscriptions.push(vscode.workspace.onDidOpenTextDocument(check));
  vscode.workspace.textDocuments.forEach(check);
}

async function repair(document: vscode.TextDocument): Promise<void> {
  if (!isServed(document) || document.isUntitled || document.isDirty || document.encoding !== "utf8") return;
  const text = document.getText();
  if (!text.includes("\ufffd") || isUtf8(await vscode.workspace.fs.readFile(document.uri))) return;
  if (NOT_WESTERN.test(text)) {
    const message =
      `${path.basename(document.fileName)} is not all UTF-8, so some letters are lost and answers may be wrong. ` +
      "Reopen it with its own encoding before you save it.";
    if (await vscode.window.showWarningMessage(inNotification(message), "Choose Encoding")) {
      await vscode.window.showTextDocument(document);
      await vscode.commands.executeCommand("workbench.action.editor.changeEncoding");
    }
  } else {
    await vscode.workspace.openTextDocument(document.uri, { encoding: "windows1252" });
  }
}

// The explanation panel's ways in: the "Show proof" lens and two commands.

import * as vscode from "vscode";
import { QueryStore } from "../queries/store";
import { isServed, type Server } from "../server";
import { ASK, Panel, queryAtCursor } from "./panel";
import type { Subject } from "./session";

export function registerPanel(context: vscode.ExtensionContext, server: Server): void {
  const queries = new QueryStore(context, server);
  let panel: Panel | undefined;
  let lastGoal = "";

  const show = (subject: Subject | undefined, takeFocus: boolean): void => {
    panel ??= new Panel(context, server, queries, () => (panel = undefined));
    panel.show(subject, takeFocus);
  };

  const showExplanation = (): void => {
    const editor = vscode.window.activeTextEditor;
    const first = editor && queries.of(editor.document.uri)?.[0];
    const fallback = first && {
      uri: editor.document.uri.toString(),
      id: first.id,
      position: first.range.start,
    };
    show((editor && queryAtCursor(editor, queries)) ?? (panel?.session.subject ? undefined : fallback), true);
  };

  const ask = async (): Promise<void> => {
    const editor = vscode.window.activeTextEditor;
    const served = editor && isServed(editor.document) ? editor : undefined;
    const uri = served?.document.uri.toString() ?? panel?.session.subject?.uri;
    if (!uri) {
      void vscode.window.showInformationMessage("Open a .gkp file to ask about.");
      return;
    }
    const selected = served?.selection.isSingleLine ? served.document.getText(served.selection) : "";
    const goal = await vscode.window.showInputBox({
      title: "Ask without editing",
      placeHolder: "A goal, such as flies(X) or bird(X), -flies(X)",
      value: selected || lastGoal,
    });
    if (!goal?.trim()) return;
    lastGoal = goal;
    show({ uri, goal }, false);
  };

  server.intercept("gkp.showProof", (query: Subject) =>
    show({ ...query, uri: vscode.Uri.parse(query.uri).toString() }, false),
  );
  context.subscriptions.push(
    vscode.commands.registerCommand("gkp.showExplanation", showExplanation),
    vscode.commands.registerCommand(ASK, ask),
    { dispose: () => panel?.close() },
  );
}

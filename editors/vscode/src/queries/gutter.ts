// An icon beside each query for its state, or its conflict. The icons differ in shape, not only in colour.

import * as vscode from "vscode";
import { isServed } from "../server";
import { markOf, MARKS } from "./state";
import type { QueryStore } from "./store";

export function registerGutter(context: vscode.ExtensionContext, store: QueryStore): void {
  const marks = MARKS.map((mark) => ({
    mark,
    decoration: vscode.window.createTextEditorDecorationType({
      gutterIconPath: vscode.Uri.joinPath(context.extensionUri, "media", "states", `${mark}.svg`),
      gutterIconSize: "75%",
      rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
    }),
  }));

  const draw = (): void => {
    for (const editor of vscode.window.visibleTextEditors) {
      const queries = (isServed(editor.document) && store.of(editor.document.uri)) || [];
      for (const { mark, decoration } of marks) {
        // One character, so that the icon moves with the query and marks only its first line.
        const ranges = queries
          .filter((query) => markOf(query) === mark)
          .map(
            ({ range: { start } }) =>
              new vscode.Range(start.line, start.character, start.line, start.character + 1),
          );
        editor.setDecorations(decoration, ranges);
      }
    }
  };
  context.subscriptions.push(
    ...marks.map(({ decoration }) => decoration),
    store.onDidChange(draw),
    vscode.window.onDidChangeVisibleTextEditors(draw),
  );
}

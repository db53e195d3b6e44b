// Tells the server what is on screen, so that those queries run first.

import * as vscode from "vscode";
import { isServed, type Server } from "../server";

const SCROLL_PAUSE_MS = 100;

export function registerVisibleRanges(context: vscode.ExtensionContext, server: Server): void {
  let shown: string[] = [];
  const report = (): void => {
    const byFile = new Map<string, object[]>(shown.map((uri) => [uri, []]));
    for (const { document, visibleRanges } of vscode.window.visibleTextEditors) {
      if (!isServed(document)) continue;
      const uri = document.uri.toString();
      const ranges = visibleRanges.map(({ start, end }) => ({
        start: { line: start.line, character: start.character },
        end: { line: end.line, character: end.character },
      }));
      byFile.set(uri, [...(byFile.get(uri) ?? []), ...ranges]);
    }
    for (const [uri, ranges] of byFile) server.notify("gkp/visibleRanges", { uri, ranges });
    shown = [...byFile].flatMap(([uri, ranges]) => (ranges.length > 0 ? [uri] : []));
  };

  let timer: NodeJS.Timeout | undefined;
  context.subscriptions.push(
    server.onDidChangeState(report),
    vscode.window.onDidChangeVisibleTextEditors(report),
    vscode.window.onDidChangeTextEditorVisibleRanges(() => {
      clearTimeout(timer);
      timer = setTimeout(report, SCROLL_PAUSE_MS);
    }),
  );
}

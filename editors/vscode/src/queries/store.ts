// The latest state of each open file's queries.

import * as vscode from "vscode";
import type { Server } from "../server";
import type { Query } from "./state";

export class QueryStore {
  private readonly byFile = new Map<string, Query[]>();
  private readonly changes = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changes.event;

  constructor(context: vscode.ExtensionContext, server: Server) {
    context.subscriptions.push(
      server.onNotification("gkp/queries", ({ uri, queries }: { uri: string; queries: Query[] }) => {
        this.byFile.set(vscode.Uri.parse(uri).toString(), queries);
        this.changes.fire();
      }),
      // What a server that has ended was running will never finish.
      server.onDidChangeState((state) => {
        if (state.kind !== "running") this.byFile.clear();
        this.changes.fire();
      }),
      vscode.workspace.onDidCloseTextDocument((document) => {
        if (this.byFile.delete(document.uri.toString())) this.changes.fire();
      }),
    );
  }

  /** Undefined until the server has read the file. */
  of(uri: vscode.Uri): Query[] | undefined {
    return this.byFile.get(uri.toString());
  }

  get anyRunning(): boolean {
    return [...this.byFile.values()].some((queries) => queries.some(({ state }) => state === "running"));
  }
}

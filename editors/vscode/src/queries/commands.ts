// A lens gives the server's commands their argument. From the palette or a menu, it comes from the editor.

import * as vscode from "vscode";
import { LSPErrorCodes, ResponseError } from "vscode-languageclient/node";
import { inLabel, inNotification } from "../literalText";
import type { Server } from "../server";
import type { Query } from "./state";
import type { QueryStore } from "./store";

type Argument = object | undefined;

export function registerQueryCommands(server: Server, store: QueryStore): void {
  const complete = (
    command: string,
    argumentFor: (uri?: vscode.Uri) => Argument | Promise<Argument>,
  ): void => {
    server.intercept(command, async (given: Argument) => {
      const isFromLens = given && !(given instanceof vscode.Uri);
      const argument = isFromLens
        ? given
        : await argumentFor(given ?? vscode.window.activeTextEditor?.document.uri);
      if (argument) await execute(server, command, argument);
    });
  };
  const oneQuery = (fits: (query: Query) => boolean, ifNone: string) => async (uri?: vscode.Uri) => {
    const queries = (uri && store.of(uri)?.filter(fits)) ?? [];
    if (queries.length === 0) void vscode.window.showInformationMessage(ifNone);
    const query = await choose(queries);
    return query && { uri: uri?.toString(), id: query.id, position: query.range.start };
  };

  complete("gkp.run", (uri) => uri && { uri: uri.toString() });
  complete("gkp.cancel", () => ({}));
  complete(
    "gkp.runLonger",
    oneQuery(({ state }) => state === "cutOff", "No query in this file was cut off."),
  );
  complete(
    "gkp.crossCheck",
    oneQuery(() => true, "This file has no query to cross-check."),
  );
}

/** The only query, or the one under the cursor, or the author's pick. */
async function choose(queries: Query[]): Promise<Query | undefined> {
  if (queries.length <= 1) return queries[0];
  const line = vscode.window.activeTextEditor?.selection.active.line ?? -1;
  const atCursor = queries.filter(({ range }) => range.start.line <= line && line <= range.end.line);
  if (atCursor.length === 1) return atCursor[0];
  const items = queries.map((query) => ({
    label: inLabel(query.query),
    description: `line ${query.range.start.line + 1}`,
    query,
  }));
  return (await vscode.window.showQuickPick(items, { placeHolder: "Which query?" }))?.query;
}

async function execute(server: Server, command: string, argument: object): Promise<void> {
  try {
    await server.request("workspace/executeCommand", { command, arguments: [argument] });
  } catch (error) {
    if (error instanceof ResponseError && error.code === LSPErrorCodes.RequestCancelled) return;
    void vscode.window.showWarningMessage(inNotification((error as Error).message));
  }
}

// Everything around the live queries that LSP itself has no place for.

import type * as vscode from "vscode";
import type { Server } from "../server";
import { registerQueryCommands } from "./commands";
import { registerGutter } from "./gutter";
import { registerStatusBar } from "./statusBar";
import { QueryStore } from "./store";
import { registerVisibleRanges } from "./visibleRanges";

export function registerQueries(context: vscode.ExtensionContext, server: Server): void {
  const store = new QueryStore(context, server);
  registerGutter(context, store);
  registerStatusBar(context, server, store);
  registerQueryCommands(server, store);
  registerVisibleRanges(context, server);
}

// The status bar item: the server's state, or the states of the active file's queries. A click opens a menu.

import * as vscode from "vscode";
import { advice } from "../launch/lifecycle";
import { isServed, type Server } from "../server";
import { statusText, type State } from "./state";
import type { QueryStore } from "./store";

export function registerStatusBar(context: vscode.ExtensionContext, server: Server, store: QueryStore): void {
  const item = vscode.window.createStatusBarItem("gkp.status", vscode.StatusBarAlignment.Left);
  item.name = "GKP";
  item.command = "_gkp.showMenu";

  const activeStates = (): State[] | undefined => {
    const document = vscode.window.activeTextEditor?.document;
    return document && store.of(document.uri)?.map(({ state }) => state);
  };

  const update = (): void => {
    const { state } = server;
    const states = activeStates();
    if (state.kind === "failed") item.text = "$(error) GKP: not running";
    else if (state.kind === "starting") item.text = "$(sync~spin) GKP: starting";
    else item.text = states ? statusText(states) : "GKP";
    item.tooltip = state.kind === "failed" ? advice(state.error) : "This file's queries. Click for commands.";
    item.backgroundColor =
      state.kind === "failed" ? new vscode.ThemeColor("statusBarItem.errorBackground") : undefined;
    const document = vscode.window.activeTextEditor?.document;
    if (document && isServed(document)) item.show();
    else item.hide();
    void vscode.commands.executeCommand("setContext", "gkp.queriesRun", store.anyRunning);
    void vscode.commands.executeCommand("setContext", "gkp.queriesWait", canRun(states ?? []));
  };

  const showMenu = async (): Promise<void> => {
    const states = activeStates() ?? [];
    const entries: [offered: boolean, label: string, command: string, ...args: unknown[]][] = [
      [store.anyRunning, "$(debug-stop) Cancel Running Queries", "gkp.cancel"],
      [canRun(states), "$(play) Run Queries", "gkp.run"],
      [states.includes("cutOff"), "$(clock) Run Longer", "gkp.runLonger"],
      [states.includes("warned"), "$(warning) Show Problems", "workbench.actions.view.problems"],
      [true, "$(gear) Settings", "workbench.action.openSettings", `@ext:${context.extension.id}`],
      [true, "$(output) Show Log", "gkp.showLog"],
      [true, "$(refresh) Restart Server", "gkp.restart"],
    ];
    const items = entries.flatMap(([offered, label, command, ...args]) =>
      offered ? [{ label, command, args }] : [],
    );
    const choice = await vscode.window.showQuickPick(items, { title: "GKP" });
    if (choice) await vscode.commands.executeCommand(choice.command, ...choice.args);
  };

  context.subscriptions.push(
    item,
    vscode.commands.registerCommand("_gkp.showMenu", showMenu),
    store.onDidChange(update),
    vscode.window.onDidChangeActiveTextEditor(update),
    // Choosing a language opens the document anew.
    vscode.workspace.onDidOpenTextDocument(update),
    vscode.workspace.onDidCloseTextDocument(update),
  );
  update();
}

function canRun(states: State[]): boolean {
  return states.some((state) => ["waiting", "cancelled", "failed"].includes(state));
}

// The webview, and what it may ask of the editor.

import { randomUUID } from "node:crypto";
import * as vscode from "vscode";
import { inNotification } from "../literalText";
import type { QueryStore } from "../queries/store";
import { isServed, type Server } from "../server";
import { applyConfidence, exportSvg, reveal } from "./actions";
import type { PanelRequest } from "./protocol";
import { Session, type Subject } from "./session";

export const ASK = "gkp.ask";

export class Panel {
  readonly session: Session;
  private readonly view: vscode.WebviewPanel;
  /** What the server last said of the query. It changes with the settings and with files on disk, too. */
  private lastSeen = "";

  constructor(
    context: vscode.ExtensionContext,
    private readonly server: Server,
    private readonly queries: QueryStore,
    onClose: () => void,
  ) {
    const assets = vscode.Uri.joinPath(context.extensionUri, "dist", "webview");
    this.view = vscode.window.createWebviewPanel(
      "gkp.explanation",
      "Explanation",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, enableForms: false, enableFindWidget: true, localResourceRoots: [assets] },
    );
    const { webview } = this.view;
    webview.html = page(webview, assets);
    this.session = new Session(server, (state) => void webview.postMessage(state));

    const files = vscode.workspace.createFileSystemWatcher("**/*.{gkp,problog,plp}");
    const onDisk = (file: vscode.Uri): void => {
      const isOpen = vscode.workspace.textDocuments.some(({ uri }) => uri.toString() === file.toString());
      if (!isOpen) this.session.outdate();
    };
    const listeners = [
      files,
      files.onDidChange(onDisk),
      files.onDidCreate(onDisk),
      files.onDidDelete(onDisk),
      webview.onDidReceiveMessage((request: PanelRequest) =>
        this.handle(request).catch((error: unknown) => {
          void vscode.window.showWarningMessage(inNotification((error as Error).message));
        }),
      ),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => this.follow(textEditor)),
      vscode.window.onDidChangeActiveTextEditor((editor) => this.follow(editor)),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (contentChanges.length > 0 && isServed(document)) this.session.outdate();
      }),
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (change.affectsConfiguration("gkp")) this.session.outdate();
      }),
      server.onDidChangeState(({ kind }) => {
        // Ids belong to one run of the server.
        const { subject } = this.session;
        if (subject && kind === "running") this.session.turnTo({ ...subject, id: undefined });
      }),
      queries.onDidChange(() => this.track()),
    ];
    this.view.onDidDispose(() => {
      vscode.Disposable.from(...listeners).dispose();
      this.session.stop();
      onClose();
    });
  }

  show(subject: Subject | undefined, takeFocus: boolean): void {
    this.view.reveal(undefined, !takeFocus);
    if (subject) this.turnTo(subject);
  }

  close(): void {
    this.view.dispose();
  }

  private turnTo(subject: Subject): void {
    this.lastSeen = "";
    this.session.turnTo(subject);
    this.track();
  }

  private follow(editor: vscode.TextEditor | undefined): void {
    const under = editor && queryAtCursor(editor, this.queries);
    const { subject, state } = this.session;
    if (under && !state.pinned && (under.id !== subject?.id || under.uri !== subject?.uri))
      this.turnTo(under);
  }

  /** An edit to the query itself gives it a new id, so it is then looked for on its line. */
  private track(): void {
    const { subject } = this.session;
    const queries = subject && this.queries.of(vscode.Uri.parse(subject.uri));
    if (!subject || !queries || subject.goal !== undefined) return;
    const query =
      queries.find(({ id }) => id === subject.id) ??
      queries.find(({ range }) => range.start.line === subject.position?.line);
    if (!query) {
      subject.id = undefined;
      this.session.lose("The query is gone, or cannot be read at the moment.");
    } else if (query.id !== subject.id) {
      this.turnTo({ uri: subject.uri, id: query.id, position: query.range.start });
    } else {
      subject.position = query.range.start;
      const seen = query.state === "running" ? "running" : query.summary;
      if (this.lastSeen && seen !== this.lastSeen && !this.session.state.old) this.session.outdate();
      this.lastSeen = seen;
    }
  }

  private async handle(request: PanelRequest): Promise<void> {
    const { session } = this;
    const uri = session.subject?.uri;
    const column = this.view.viewColumn;
    if (request.kind === "ready") {
      // A hidden webview is thrown away, and with it the slider.
      await this.view.webview.postMessage(session.state);
      if (session.state.previewOf !== undefined) session.tryOut(undefined);
    } else if (request.kind === "pin") session.togglePin();
    else if (request.kind === "rank") await session.rank();
    else if (request.kind === "stopRanking") session.stopRanking();
    else if (request.kind === "inquire") session.inquire();
    else if (request.kind === "switch") session.flip(request.statement, request.on);
    else if (request.kind === "choose") session.choose(request.literal);
    else if (request.kind === "open") session.open(request.atom, request.count);
    else if (request.kind === "preview") session.tryOut(request.preview);
    else if (request.kind === "reveal") await reveal(request.statement, column);
    else if (request.kind === "ask") await vscode.commands.executeCommand(ASK);
    else if (!uri) return;
    else if (request.kind === "askAbout") this.turnTo({ uri, goal: request.goal });
    else if (request.kind === "apply") await applyConfidence(this.server, uri, request.preview, column);
    else await exportSvg(request.svg, vscode.Uri.parse(uri));
  }
}

export function queryAtCursor(editor: vscode.TextEditor, queries: QueryStore): Subject | undefined {
  const { line, character } = editor.selection.active;
  const onLine = (queries.of(editor.document.uri) ?? []).filter(
    ({ range }) => range.start.line <= line && line <= range.end.line,
  );
  const begun = onLine.findLast(({ range }) => range.start.line < line || range.start.character <= character);
  const query = begun ?? onLine[0];
  return query && { uri: editor.document.uri.toString(), id: query.id, position: query.range.start };
}

/** Nothing from the knowledge base is in this text, and only the bundle may run or style. */
function page(webview: vscode.Webview, assets: vscode.Uri): string {
  const address = (name: string): string =>
    webview.asWebviewUri(vscode.Uri.joinPath(assets, name)).toString();
  const nonce = randomUUID();
  const policy = `default-src 'none'; base-uri 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'; require-trusted-types-for 'script'`;
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <link rel="stylesheet" href="${address("main.css")}">
    <title>Explanation</title>
  </head>
  <body><script nonce="${nonce}" src="${address("main.js")}"></script></body>
</html>`;
}

// The server writes a report, such as a cross-check, to a temporary Markdown file. This shows it rendered.

import * as fs from "node:fs/promises";
import * as vscode from "vscode";
import { linkToLine } from "./pageLinks";

const LINK_TO_LINE = /(?<=\]\()(file:[^\s()#]+)#L(\d+)(?=\))/g;

/** False if the page must be opened as plain text instead. */
export async function previewPage(page: vscode.Uri): Promise<boolean> {
  const canPreview = vscode.extensions.getExtension("vscode.markdown-language-features");
  if (!canPreview || page.scheme !== "file" || !page.path.endsWith(".md")) return false;
  const text = (await fs.readFile(page.fsPath, "utf8")).replace(
    LINK_TO_LINE,
    (_, link: string, line: string) => linkToLine(page.fsPath, vscode.Uri.parse(link).fsPath, line),
  );
  await fs.writeFile(page.fsPath, text);
  // The server waits for the reply, and the preview may take seconds to load.
  void vscode.commands
    .executeCommand("markdown.showPreviewToSide", page)
    .then(() => vscode.commands.executeCommand("markdown.preview.refresh"));
  return true;
}

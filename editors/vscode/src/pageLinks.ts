// Links from a report page to the lines of a knowledge base, in a form that the Markdown preview follows.

import * as nativePath from "node:path";

/** The preview follows relative links and `vscode:` ones. Only the latter reach another drive or share. */
export function linkToLine(page: string, file: string, line: string, path = nativePath): string {
  const relative = path.relative(path.dirname(page), file);
  const encoded = relative
    .split(path.sep)
    .map((part) => encodeURIComponent(part).replaceAll("(", "%28").replaceAll(")", "%29"))
    .join("/");
  if (!path.isAbsolute(relative)) return `${encoded}#L${line}`;
  return `vscode://file/${encoded.replace(/^(\w)%3A/, "$1:")}:${line}`;
}

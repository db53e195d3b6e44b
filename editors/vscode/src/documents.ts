// The documents that the server answers.

export const DOCUMENTS = [
  { language: "gkp", scheme: "file" },
  { language: "gkp", scheme: "untitled" },
  { language: "problog", scheme: "file" },
  { language: "problog", scheme: "untitled" },
];

export function isOnServedScheme(uri: { scheme: string }): boolean {
  return DOCUMENTS.some(({ scheme }) => scheme === uri.scheme);
}

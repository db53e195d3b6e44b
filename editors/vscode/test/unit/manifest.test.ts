// package.json repeats what the manual says, and names files that nothing else checks.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { test } from "node:test";
import manifest from "../../package.json";

const EXTENSION = path.join(__dirname, "..", "..");
const read = (file: string): string => fs.readFileSync(path.join(EXTENSION, file), "utf8");

const settings = manifest.contributes.configuration.flatMap(({ properties }) =>
  Object.entries(properties as Record<string, { default: unknown } | undefined>),
);
const defaults = Object.fromEntries(settings.map(([name, setting]) => [name, setting?.default]));

function documentedDefaults(page: string, prefix = ""): Record<string, unknown> {
  const section = /^## Settings\n[^]*?^## /m.exec(read(`../../docs/${page}`))?.[0] ?? "";
  const rows = [...section.matchAll(/^\| `([\w.]+)` \| `(.*?)` \|/gm)];
  return Object.fromEntries(rows.map(([, name = "", value = ""]) => [prefix + name, JSON.parse(value)]));
}

test("the manual lists every setting with its default", () => {
  assert.deepEqual(documentedDefaults("editor.md"), defaults);
});

test("every setting of the server is offered, with the server's default but for the bars", () => {
  const ours = { "gkp.svgBars": true, "gkp.pythonPath": "", "gkp.serverPath": "" };
  assert.deepEqual({ ...documentedDefaults("protocol.md", "gkp."), ...ours }, defaults);
});

test("every picture of the manifest and the README exists", () => {
  const pictures = (read("package.json") + read("README.md")).match(/media\/[\w/]+\.\w+/g) ?? [];
  assert.ok(pictures.length > 0);
  for (const picture of pictures) fs.accessSync(path.join(EXTENSION, picture));
});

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

test("the manual lists every setting with its default", () => {
  const documented: Record<string, unknown> = {};
  let column = 0;
  for (const row of read("../../docs/settings.md").match(/^\|.*/gm) ?? []) {
    const cells = row.split("|").map((cell) => cell.trim().replaceAll("`", ""));
    if (cells.includes("Default")) column = cells.indexOf("Default");
    else if (row.startsWith("| `")) documented[`gkp.${cells[1]}`] = JSON.parse(cells[column] ?? "");
  }
  assert.deepEqual(documented, defaults);
});

test("every picture of the manifest and the README exists", () => {
  const pictures = (read("package.json") + read("README.md")).match(/media\/[\w/]+\.\w+/g) ?? [];
  assert.ok(pictures.length > 0);
  for (const picture of pictures) fs.accessSync(path.join(EXTENSION, picture));
});

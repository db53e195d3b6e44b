// Fills dist/: the TypeScript in bundles, the licences of the packages that went into them, and the README.

import * as fs from "node:fs";
import * as path from "node:path";
import { buildSync, type BuildOptions } from "esbuild";

const BUNDLES: BuildOptions[] = [
  {
    entryPoints: ["src/extension.ts"],
    outdir: "dist",
    platform: "node",
    target: "node20",
    external: ["vscode"],
    keepNames: true,
  },
  { entryPoints: ["webview/main*.ts"], outdir: "dist/webview", platform: "browser", target: "es2022" },
];

function licenceOf(folder: string): string {
  const files = fs.readdirSync(folder).filter((name) => /^licen[cs]e/i.test(name));
  if (files.length === 0) throw new Error(`${folder} is bundled, but has no licence file.`);
  const texts = files.map((name) => fs.readFileSync(path.join(folder, name), "utf8"));
  return [`==== ${folder.split("node_modules/").at(-1) ?? folder} ====`, ...texts].join("\n\n");
}

const inputs = BUNDLES.flatMap((options) => {
  const { metafile } = buildSync({
    ...options,
    bundle: true,
    minify: true,
    logLevel: "warning",
    metafile: true,
  });
  return Object.keys(metafile.inputs);
});
const packages = new Set(inputs.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []));
fs.writeFileSync("dist/THIRD-PARTY-LICENSES.txt", [...packages].sort().map(licenceOf).join("\n"));

// VS Code's page for an extension loads no image by a relative path.
const readme = fs
  .readFileSync("README.md", "utf8")
  .replace(
    /(?<=\]\()media\/[\w/-]+\.png(?=\))/g,
    (file) => `data:image/png;base64,${fs.readFileSync(file, "base64")}`,
  );
fs.writeFileSync("dist/README.md", readme);

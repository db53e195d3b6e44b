import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import { after, test } from "node:test";
import { candidates, findPython, NoPython } from "../../src/launch/python";

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "gkp pythön "));
const launcher = path.join(folder, "launch.py");
after(() => fs.rmSync(folder, { recursive: true }));

function program(name: string, script = ""): string {
  const file = path.join(folder, name);
  fs.writeFileSync(file, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  return file;
}

test("PATH comes before the usual folders, and a plain name before a versioned one", () => {
  const expected = [program("python3"), program("python3.12")];
  assert.deepEqual(candidates({ PATH: folder }, "linux").slice(0, 2), expected);
});

test("Windows tries its launcher first", () => {
  const expected = [program("py.exe"), program("python.exe")];
  assert.deepEqual(candidates({ PATH: folder }, "win32"), expected);
});

test("a relative folder on PATH is never searched", () => {
  program("python3");
  const found = candidates({ PATH: path.relative(".", folder) }, "linux");
  assert.ok(found.every((file) => !file.includes(path.basename(folder))));
});

test("an unusable interpreter is passed over, and a shim gives way to the real one", async () => {
  const interpreters = [program("old", "exit 1"), program("shim", "printf /opt/real/python")];
  assert.equal(await findPython(launcher, interpreters), "/opt/real/python");
});

test("with none usable, the error gives each one's reason", async () => {
  const old = program("old", "echo 'Python 3.9.2 is too old' >&2; exit 1");
  const silent = program("silent");
  const absent = path.join(folder, "absent");
  const reasons = [
    `${old}: Python 3.9.2 is too old`,
    `${silent}: it did not answer as Python 3 does`,
    `${absent}: there is no such program`,
  ];
  await assert.rejects(findPython(launcher, [old, silent, absent]), new NoPython(reasons.join("\n")));
});

test("macOS's stand-in for Python is never run", () => {
  const tools = "/Library/Developer/CommandLineTools/usr/bin/python3";
  const among = (platform: NodeJS.Platform, ...present: string[]): string[] =>
    candidates({ PATH: "/usr/bin/:/bin" }, platform, (file) => present.includes(file));
  assert.deepEqual(among("darwin", "/usr/bin/python3"), []);
  assert.deepEqual(among("darwin", "/usr/bin/python3", tools), [tools]);
  assert.deepEqual(among("linux", "/usr/bin/python3"), ["/usr/bin/python3"]);
});

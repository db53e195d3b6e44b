// Runs the workbench on a loopback port, with the built extension installed.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import * as path from "node:path";
import { installWorkbench } from "./install";

export const REPOSITORY = path.resolve(__dirname, "..", "..", "..");
export const VSIX = path.resolve(process.env.GKP_VSIX ?? path.join(__dirname, "..", "gkp.vsix"));

export interface WorkbenchOptions {
  /** Holds the settings and the installed extension. */
  profile: string;
  /** Without one, any local user can use the workbench: for tests only. */
  password?: string;
  askForTrust?: boolean;
  environment?: NodeJS.ProcessEnv;
}

export interface Workbench {
  pid: number;
  /** The address that opens a folder or a .code-workspace, and a file. */
  address(root: string, file?: string): string;
  stop(): Promise<void>;
}

/** The workbench notices a change on disk only in the machine's settings. */
export function settingsFile(profile: string, layer: "User" | "Machine" = "User"): string {
  const folder = path.join(profile, "data", layer);
  fs.mkdirSync(folder, { recursive: true });
  return path.join(folder, "settings.json");
}

export async function serveWorkbench(options: WorkbenchOptions): Promise<Workbench> {
  if (!fs.existsSync(VSIX)) throw new Error(`${VSIX} is missing: run \`make extension\`.`);
  const { profile, password } = options;
  const config = path.join(profile, "config.yaml");
  fs.mkdirSync(profile, { recursive: true });
  fs.writeFileSync(config, `auth: ${password ? "password" : "none"}\n`);
  const common = [
    path.join(installWorkbench(), "out", "node", "entry.js"),
    `--config=${config}`,
    `--user-data-dir=${path.join(profile, "data")}`,
    `--extensions-dir=${path.join(profile, "extensions")}`,
  ];
  const env = {
    ...(options.environment ?? process.env),
    EXTENSIONS_GALLERY: "{}",
    PASSWORD: password,
    // These would override the address and the password, or hand the job to an editor that is already open.
    PORT: undefined,
    CODE_SERVER_HOST: undefined,
    HASHED_PASSWORD: undefined,
    VSCODE_IPC_HOOK_CLI: undefined,
  };
  execFileSync(process.execPath, [...common, "--install-extension", VSIX, "--force"], { env, stdio: "pipe" });

  const disabled = ["telemetry", "update-check", "getting-started-override", "proxy"];
  if (!options.askForTrust) disabled.push("workspace-trust");
  const flags = ["--bind-addr=127.0.0.1:0", ...disabled.map((name) => `--disable-${name}`)];
  // Its own process group lets `stop` end everything that it started.
  const child = spawn(process.execPath, [...common, ...flags], { env, detached: true, stdio: "pipe" });
  const exited = once(child, "exit");
  const pid = child.pid;
  if (pid === undefined) throw new Error("The workbench could not be started.");
  const signalGroup = (signal: NodeJS.Signals): void => {
    try {
      process.kill(-pid, signal);
    } catch {
      // The group has ended already.
    }
  };
  const kill = (): void => signalGroup("SIGKILL");
  process.once("exit", kill);
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, () => process.exit());

  const host = await new Promise<string>((resolve, reject) => {
    let output = "";
    const read = (chunk: Buffer): void => {
      output = (output + chunk.toString()).slice(-10_000);
      const found = /listening on http:\/\/(127\.0\.0\.1:\d+)\//.exec(output)?.[1];
      if (found) resolve(found);
    };
    child.stdout.on("data", read);
    child.stderr.on("data", read);
    child.once("exit", () => reject(new Error(`The workbench did not start:\n${output}`)));
  });

  return {
    pid,
    address(root, file) {
      const query = new URLSearchParams({
        [root.endsWith(".code-workspace") ? "workspace" : "folder"]: root,
      });
      if (file) {
        const escaped = file.split(path.sep).map(encodeURIComponent).join("/");
        query.set("payload", JSON.stringify([["openFile", `vscode-remote://${host}${escaped}`]]));
      }
      return `http://${host}/?${query.toString().replaceAll("+", "%20")}`;
    },
    async stop() {
      signalGroup("SIGTERM");
      const deadline = setTimeout(kill, 10_000);
      await exited;
      clearTimeout(deadline);
      kill();
      process.off("exit", kill);
    },
  };
}

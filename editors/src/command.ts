// Finds the fmdp command, and says what is wrong where it cannot serve.
import { execFile } from "node:child_process";
import { homedir } from "node:os";
import * as path from "node:path";

// A bare name is left for PATH.
export function resolveCommand(setting: string, workspaceFolder?: string): string {
  const command = setting.trim() || "fmdp";
  if (command.startsWith("~/")) return path.join(homedir(), command.slice(2));
  return command.includes("/") ? path.resolve(workspaceFolder ?? homedir(), command) : command;
}

// With no input, a working server ends at once. The client would only report that it had crashed.
export function complaintAbout(command: string, args: string[]): Promise<string | undefined> {
  return new Promise((resolve) => {
    const child = execFile(command, args, { timeout: 20_000 }, (error, _output, errors) => {
      if (error === null) return resolve(undefined);
      resolve(
        error.code === "ENOENT"
          ? `Cannot find the command '${command}'. Install fmdp, or give its path in the setting fmdp.path.`
          : `'${[command, ...args].join(" ")}' fails: ${errors.trim().split("\n")[0] || error.message}`,
      );
    });
    child.stdin?.end();
  });
}

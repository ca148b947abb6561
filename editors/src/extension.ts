// Starts `fmdp lsp` for .fmdp and RDDL documents, and again when its settings change.
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

import { complaintAbout, resolveCommand } from "./command";

let client: LanguageClient | undefined;
let lastChange: Promise<void> = Promise.resolve();

async function stop(): Promise<void> {
  const old = client;
  client = undefined;
  // It rejects if the server has already gone.
  await old?.dispose().catch(() => undefined);
}

async function offerSettings(complaint: string): Promise<void> {
  if (await vscode.window.showErrorMessage(complaint, "Open Settings")) {
    await vscode.commands.executeCommand("workbench.action.openSettings", "fmdp.path");
  }
}

async function start(outputChannel: vscode.OutputChannel, fileEvents: vscode.FileSystemWatcher): Promise<void> {
  const settings = vscode.workspace.getConfiguration("fmdp");
  const folder = vscode.workspace.isTrusted ? vscode.workspace.workspaceFolders?.[0]?.uri.fsPath : undefined;
  const command = resolveCommand(settings.get("path", "fmdp"), folder);
  const args = ["lsp", ...settings.get<string[]>("arguments", [])];
  const complaint = await complaintAbout(command, args);
  if (complaint !== undefined) {
    void offerSettings(complaint);
    return;
  }
  const documentSelector = ["fmdp", "rddl"].flatMap((language) =>
    ["file", "untitled"].map((scheme) => ({ language, scheme })),
  );
  client = new LanguageClient("fmdp", { command, args }, { documentSelector, outputChannel, synchronize: { fileEvents } });
  await client.start();
}

export function activate(context: vscode.ExtensionContext): Promise<void> {
  const output = vscode.window.createOutputChannel("fmdp");
  const watcher = vscode.workspace.createFileSystemWatcher("**/*.{fmdp,rddl,rddl2,spudd,dat,pomdp,pomdpx,csv}");
  // One at a time, or two servers might be left running.
  const restart = (): Promise<void> =>
    (lastChange = lastChange
      .then(stop)
      .then(() => start(output, watcher))
      .catch((error: unknown) => output.appendLine(String(error))));
  context.subscriptions.push(
    output,
    watcher,
    vscode.commands.registerCommand("fmdp.restart", restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => (change.affectsConfiguration("fmdp") ? restart() : undefined)),
  );
  return restart();
}

export function deactivate(): Promise<void> {
  return lastChange.then(stop);
}

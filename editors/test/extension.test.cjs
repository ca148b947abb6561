// Runs the extension with stand-ins for VS Code and its client library.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const test = require("node:test");

const bundle = require("esbuild").buildSync({
  entryPoints: [path.join(__dirname, "../src/extension.ts")],
  bundle: true,
  platform: "node",
  external: ["vscode", "vscode-languageclient"],
  write: false,
}).outputFiles[0].text;

async function activate(t, settings, script) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "fmdp-"));
  t.after(() => fs.rmSync(folder, { recursive: true }));
  if (script) fs.writeFileSync(path.join(folder, "fmdp"), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  const seen = { folder, messages: [], running: new Set() };
  class LanguageClient {
    constructor(_name, server) {
      this.server = server;
    }
    start = async () => seen.running.add(this.server);
    dispose = async () => seen.running.delete(this.server);
  }
  const vscode = {
    commands: { registerCommand: (_name, run) => (seen.restart = run) },
    window: {
      createOutputChannel: () => ({ appendLine: assert.fail }),
      showErrorMessage: async (message) => void seen.messages.push(message),
    },
    workspace: {
      isTrusted: true,
      workspaceFolders: [{ uri: { fsPath: folder } }],
      getConfiguration: () => ({ get: (key, usual) => settings[key] ?? usual }),
      createFileSystemWatcher() {},
      onDidGrantWorkspaceTrust() {},
      onDidChangeConfiguration() {},
    },
  };
  const standIns = { vscode, "vscode-languageclient/node": { LanguageClient } };
  const module = {};
  new Function("module", "require", bundle)(module, (name) => standIns[name] ?? require(name));
  await module.exports.activate({ subscriptions: [] });
  return { ...seen, deactivate: module.exports.deactivate };
}

test("keeps one server running, from a path relative to the workspace", async (t) => {
  const seen = await activate(t, { path: "./fmdp", arguments: ["--check-seconds=5"] }, "cat");
  await Promise.all([seen.restart(), seen.restart()]);
  assert.deepEqual([...seen.running], [{ command: path.join(seen.folder, "fmdp"), args: ["lsp", "--check-seconds=5"] }]);
  await seen.deactivate();
  assert.deepEqual([seen.running.size, seen.messages], [0, []]);
});

test("names the setting where the command is missing", async (t) => {
  const seen = await activate(t, { path: "./fmdp" });
  assert.match(seen.messages[0], /^Cannot find the command .* fmdp\.path/);
  assert.equal(seen.running.size, 0);
});

test("passes on why the command fails", async (t) => {
  const seen = await activate(t, { path: "./fmdp" }, "echo 'no such command' >&2; exit 2");
  assert.match(seen.messages[0], /fails: no such command$/);
});

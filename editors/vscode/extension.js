// Starts `lasm lsp` for LASM files. Everything else that the extension offers is declared in package.json.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/** @param {vscode.FileSystemWatcher} watcher */
async function start(watcher) {
  const settings = vscode.workspace.getConfiguration("lasm");
  const server = { command: settings.get("path"), args: ["lsp"] };
  client = new LanguageClient("lasm", "LASM", server, {
    documentSelector: [
      { language: "lasm", scheme: "file" },
      { language: "lasm", scheme: "untitled" },
    ],
    initializationOptions: { defines: settings.get("defines"), targetVersion: settings.get("targetVersion") },
    synchronize: { fileEvents: watcher },
  });
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(`Cannot run "${server.command} lsp". Install lasm, or set lasm.path.`);
  }
}

async function deactivate() {
  if (client?.isRunning()) {
    // A server that does not stop in time is ended by the client, so that is no failure.
    await client.stop().catch(() => {});
  }
}

/** @param {vscode.ExtensionContext} context */
async function activate(context) {
  const watcher = vscode.workspace.createFileSystemWatcher("**/*.lasm");
  let started = start(watcher);
  // One after another, so that two quick restarts leave one server.
  const restart = () => (started = started.then(deactivate).then(() => start(watcher)));
  context.subscriptions.push(
    watcher,
    vscode.commands.registerCommand("lasm.restartServer", restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("lasm") && restart()),
  );
  await started;
}

module.exports = { activate, deactivate };

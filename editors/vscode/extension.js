// Starts `lfvm lsp` for LF files.

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/** @returns {Promise<void>} */
function activate() {
  const command = workspace.getConfiguration("lfvm").get("path", "lfvm");
  const documentSelector = [{ scheme: "file", language: "twelf" }];
  client = new LanguageClient("lfvm", { command, args: ["lsp"] }, { documentSelector });
  return client.start();
}

/** @returns {Promise<void> | undefined} */
function deactivate() {
  return client?.stop();
}

module.exports = { activate, deactivate };

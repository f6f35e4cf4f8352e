// Starts `mdtest lsp` for Markdown. Both settings have the scope "machine", so that no folder can set them.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const settings = vscode.workspace.getConfiguration("mdtest");
  const server = { command: settings.get("path"), args: ["lsp"] };
  client = new LanguageClient("mdtest", "mdtest", server, {
    documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "markdown" })),
    initializationOptions: { externalCheckers: settings.get("externalCheckers") },
    synchronize: { configurationSection: "mdtest" },
  });
  return client.start();
};

exports.deactivate = () => client?.stop();

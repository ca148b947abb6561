// Checks that a .vsix holds what its manifest names, its notices, and nothing else.
const assert = require("node:assert/strict");
const yauzl = require("yauzl");

const { main, contributes } = require("../package.json");

const named = [main, ...contributes.languages.map((each) => each.configuration), ...contributes.grammars.map((each) => each.path)];
const expected = [...named, "./package.json", "./readme.md", "./license.txt", "./notices"]
  .map((name) => `extension${name.slice(1)}`)
  .concat("[Content_Types].xml", "extension.vsixmanifest");
const inOrder = (names) => names.map((name) => name.toLowerCase()).sort();

yauzl.open(process.argv[2], (error, archive) => {
  assert.ifError(error);
  const names = [];
  archive.on("entry", (entry) => entry.uncompressedSize > 0 && names.push(entry.fileName));
  archive.on("end", () => assert.deepEqual(inOrder(names), inOrder(expected)));
});

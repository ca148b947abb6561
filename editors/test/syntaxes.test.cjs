// Colours text with the engine that VS Code uses.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const test = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const manifest = require("../package.json");

const registry = new textmate.Registry({
  onigLib: oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => oniguruma),
  loadGrammar: async (scope) => require(`../${manifest.contributes.grammars.find((each) => each.scopeName === scope).path}`),
});

async function assertScopes(language, line, expected) {
  const { tokens } = (await registry.loadGrammar(`source.${language}`)).tokenizeLine(line, textmate.INITIAL);
  const scopes = new Map(tokens.map((token) => [line.slice(token.startIndex, token.endIndex), token.scopes.at(-1)]));
  for (const [text, scope] of Object.entries(expected)) assert.equal(scopes.get(text), `${scope}.${language}`, text);
}

test("colours .fmdp", () =>
  assertScopes("fmdp", "state up: bool ~ bernoulli(0.5); // if", {
    state: "storage.type",
    bernoulli: "support.function",
    0.5: "constant.numeric",
    "// if": "comment.line.double-slash",
  }));

test("colours RDDL, whose names hold hyphens and keywords", () =>
  assertScopes("rddl", "reward = sum_{?p : pump} [MAX-reward * if-open(?p, @low)]; x : { state-fluent, bool };", {
    reward: "keyword.other",
    sum_: "keyword.control",
    "?p": "variable.parameter",
    "@low": "variable.other.enummember",
    "MAX-reward": "meta.name",
    "if-open": "meta.name",
    "state-fluent": "storage.modifier",
  }));

// Usage: node scopes.js GRAMMAR FILE...
// Prints, as JSON, the TextMate scopes of each character of each line of each file.

const fs = require("fs");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

function scopesOf(grammar, file) {
  let state = textmate.INITIAL;
  return fs.readFileSync(file, "utf8").split("\n").map((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    const characters = (token) => [...line.slice(token.startIndex, token.endIndex)];
    return tokens.flatMap((token) => characters(token).map(() => token.scopes.join(" ")));
  });
}

async function main(grammarPath, ...files) {
  await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => textmate.parseRawGrammar(fs.readFileSync(grammarPath, "utf8"), grammarPath),
  });
  const grammar = await registry.loadGrammar("source.lasm");
  console.log(JSON.stringify(files.map((file) => scopesOf(grammar, file))));
}

main(...process.argv.slice(2));

// Stands in for lib/schema/source/wasm.ts in a bundle, which has no node_modules to read.
import grammar from "tree-sitter-go/tree-sitter-go.wasm" with { type: "bytes" };
import parser from "web-tree-sitter/web-tree-sitter.wasm" with { type: "bytes" };

export const parserWasm = () => parser;
export const grammarWasm = () => grammar;

// What a plain call loads before it runs. Time is for the benchmarks; this catches the import that would cost it.

import assert from "node:assert/strict";
import { isBuiltin } from "node:module";
import { test } from "node:test";
import { split } from "../../scripts/build/bun-call.ts";
import { buildBundle } from "../../scripts/build/bundle.ts";
import { chunksAtStartOf } from "../../scripts/build/chunks.ts";
import { SHARED_OPTIONS } from "../../scripts/build/options.ts";
import { tempDir } from "../support/process.ts";

const NOT_FOR_A_PLAIN_CALL = [
  /^cli\/(services|target\/profile)\//,
  /^cli\/commands\/(?!call\/call\.ts)/,
  /^lib\/(detect|generate|recording|redaction|server|traffic)\//,
  /^lib\/plugin\/(?!dialer-for\.ts)/,
  /^lib\/schema\/(binary|saved|source)\//,
  /^lib\/schema\/probe\/field-name/,
  /^lib\/protocol\/\w+\/protocol\.ts/,
  /^lib\/transport\/(yamux|http|websocket)/,
  /node_modules\/(?!commander\/)/,
];

const { metafile } = await Bun.build({
  ...SHARED_OPTIONS,
  target: "bun",
  minify: { syntax: true, whitespace: true },
  metafile: true,
});

function builtInsAtStart(built, sources) {
  const files = chunksAtStartOf(built, ...sources).flatMap((chunk) =>
    Object.keys(built.outputs[chunk].inputs),
  );
  return files.flatMap((file) =>
    built.inputs[file].imports
      .filter(({ kind, path }) => kind !== "dynamic-import" && isBuiltin(path) && !path.endsWith("buffer"))
      .map(({ path }) => `${file}: ${path}`),
  );
}

const STARTS = {
  "a plain call": { sources: ["cli/main.ts"], maxChunks: 3, maxBytes: 380_000 },
  "a call with a flag": {
    sources: ["cli/main.ts", "cli/dispatch/parse-flags.ts"],
    maxChunks: 7,
    maxBytes: 450_000,
  },
};

for (const [name, { sources, maxChunks, maxBytes }] of Object.entries(STARTS)) {
  const chunks = chunksAtStartOf(metafile, ...sources);
  const files = chunks.flatMap((chunk) => Object.keys(metafile.outputs[chunk].inputs));

  test(`${name} loads no heavy part`, () => {
    assert.ok(files.includes("cli/commands/call/call.ts"));
    assert.deepEqual(
      files.filter((file) => NOT_FOR_A_PLAIN_CALL.some((pattern) => pattern.test(file))),
      [],
    );
  });

  test(`${name} loads no built-in module but node:buffer`, () => {
    assert.deepEqual(builtInsAtStart(metafile, sources), []);
  });

  // An `await` at the top level of any module stops the bundler from joining chunks.
  test(`${name} loads few chunks, and small ones`, () => {
    assert.ok(chunks.length <= maxChunks, `${chunks.length} chunks`);
    const bytes = chunks.reduce((sum, chunk) => sum + metafile.outputs[chunk].bytes, 0);
    assert.ok(bytes <= maxBytes, `${bytes} bytes`);
  });
}

// The bundler may fold a small chunk that few commands need into the one that all do.
for (const [name, build] of Object.entries({ "the package": buildBundle, "the copy for Bun": split })) {
  test(`a plain call from ${name} loads no built-in module but node:buffer`, async () => {
    using dir = tempDir();
    assert.deepEqual(builtInsAtStart(await build(dir.path), ["cli/main.ts"]), []);
  });
}

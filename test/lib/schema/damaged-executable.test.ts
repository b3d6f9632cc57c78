import assert from "node:assert/strict";
import { closeSync, openSync, readFileSync, writeSync } from "node:fs";
import { test } from "node:test";
import { declareTypes, templateOf } from "../../../lib/mod.ts";
import { readSchema } from "../../../lib/origins/read-schema.ts";
import { readBuildInfo } from "../../../lib/schema/binary/build-info.ts";
import { OpenFile } from "../../../lib/schema/binary/container/container.ts";
import { ELF } from "../../../lib/schema/binary/container/elf.ts";
import { Image } from "../../../lib/schema/binary/image.ts";
import { readModuleData } from "../../../lib/schema/binary/module-data.ts";
import { strippedBuild } from "../../support/executables.ts";
import { describeGo, peerPath } from "../../support/go.ts";
import { tempDir } from "../../support/process.ts";
import { seeded } from "../../support/random.ts";

const SEED = Number(process.env.TEST_SEED ?? 1);
const ROUNDS = Number(process.env.TEST_FUZZ_RUNS ?? 25);
const CLEAR_ERROR = /^(cannot read types from|found no RPC methods in) /;

const tiny = (target = "linux/amd64") => readFileSync(strippedBuild("tiny", target));

async function assertRefused(bytes, message) {
  using dir = tempDir({ program: bytes });
  await assert.rejects(readSchema([dir.file("program")]), { code: "input", message });
}

function withVersion(bytes, minor) {
  const copy = Buffer.from(bytes);
  copy.write(minor, copy.indexOf("go1.", copy.indexOf("\xff Go buildinf:", 0, "latin1")) + 4);
  return copy;
}

/** Where in the file the type table is. */
function typeTableOf(path) {
  const file = new OpenFile(path);
  const layout = ELF.read(file);
  const image = new Image(file, layout);
  const { types } = readModuleData(image, readBuildInfo(image).release);
  file.close();
  const segment = layout.segments.findLast(({ address }) => address <= types.address);
  return { start: segment.offset + types.address - segment.address, size: types.size };
}

/** Overwrites a few bytes at a time. The result must be a clear error, or types that can be used. */
async function fuzz(original, damageCount, choosePlace) {
  using dir = tempDir({ program: original });
  const random = seeded(SEED);
  const descriptor = openSync(dir.file("program"), "r+");
  let refusals = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const places = Array.from({ length: 1 + random.below(damageCount) }, () => choosePlace(random));
    for (const place of places)
      writeSync(descriptor, Uint8Array.of([0, 0xff, random.below(256)][random.below(3)]), 0, 1, place);
    const methods = await readSchema([dir.file("program")]).catch((error) => {
      assert.match(
        error.message,
        CLEAR_ERROR,
        `round ${round} with TEST_SEED=${SEED}: ${error.cause?.stack}`,
      );
      refusals++;
      return [];
    });
    const types = methods.flatMap(({ args, reply }) => [args, reply]);
    declareTypes(types);
    for (const type of types) templateOf(type);
    for (const place of places) writeSync(descriptor, original, place, 1, place);
  }
  closeSync(descriptor);
  assert.ok(refusals > 0, "no damage reached the reader");
}

describeGo("an executable that cannot be read", () => {
  for (const target of ["linux/amd64", "darwin/arm64", "windows/amd64"]) {
    test(`is refused when cut, for ${target}`, async () => {
      const bytes = tiny(target);
      for (const size of [4, 63, 200, 5000, bytes.length >> 1, Math.floor(bytes.length * 0.9)])
        await assertRefused(bytes.subarray(0, size), /it is cut short/);
    });

    test(`survives damage to its headers, for ${target}`, () =>
      fuzz(tiny(target), 8, (random) => 4 + random.below(700)));
  }

  test("survives damage to its types", () => {
    const { start, size } = typeTableOf(strippedBuild("tiny", "linux/amd64"));
    return fuzz(tiny(), 1000, (random) => start + random.below(size));
  });

  test("survives damage anywhere", () => {
    const bytes = tiny();
    return fuzz(bytes, 3000, (random) => 4 + random.below(bytes.length - 4));
  });

  test("is refused for a Go that is too new or too old, by its version", async () => {
    await assertRefused(withVersion(tiny(), "28"), /it was built by go1\.28/);
    await assertRefused(withVersion(tiny(), "18"), /it was built by go1\.18/);
  });

  test("is refused if its tables are not those of its version", async () => {
    await assertRefused(withVersion(tiny(), "19"), /its tables, of go1\.19\S*, are not understood/);
  });

  test("is refused for another processor, and for another language", async () => {
    const bytes = tiny();
    bytes.writeUInt16LE(243, 18);
    await assertRefused(bytes, /not built for amd64 or arm64/);
    await assert.rejects(readSchema([process.execPath]), { message: /it is not a Go program/ });
  });

  test("is refused if it has no methods", () =>
    assert.rejects(readSchema([peerPath("certs")]), { message: /found no RPC methods/ }));
});

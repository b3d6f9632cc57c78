import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { readTree } from "../../../support/source-tree.ts";

const server = (path) => `package main

import "${path}"

type S struct{}

func (S) M(args dep.T, reply *int) error { return nil }
`;

/** A copy of the imported package, which the name of its field tells from the others. */
const copy = (field) => `package dep\n\ntype T struct {\n\t${field} int\n}\n`;
const goMod = (rest, version = "1.22") => `module example.com/app\n\ngo ${version}\n\n${rest}\n`;
const REQUIRE = "require example.com/dep v1.2.0";
const CACHED = { "go/pkg/mod/example.com/dep@v1.2.0/t.go": copy("Cached") };

/** Each is the files, the field of the copy that `go build` takes, and perhaps variables and an import path. */
const LAYOUTS = {
  "the module cache": { files: { "app/go.mod": goMod(REQUIRE), ...CACHED }, field: "Cached" },
  "a cache that go env -w has moved, and a name with capitals": {
    files: {
      "app/go.mod": goMod('require (\n\t"example.com/Dep" v1.2.0// indirect\r\n)'),
      ".config/go/env": "GOMODCACHE=$ROOT/elsewhere\n",
      "elsewhere/example.com/!dep@v1.2.0/t.go": copy("Moved"),
    },
    path: "example.com/Dep",
    field: "Moved",
  },
  vendor: {
    files: { "app/go.mod": goMod(REQUIRE), "app/vendor/example.com/dep/t.go": copy("Vendored"), ...CACHED },
    field: "Vendored",
  },
  "a replacement by a folder": {
    files: {
      "app/go.mod": goMod(`${REQUIRE}\nreplace example.com/dep => "../my fork"`),
      "my fork/t.go": "package dep; type T struct { Forked int }",
      ...CACHED,
    },
    field: "Forked",
  },
  "a replacement by a module, where that of the very version wins": {
    files: {
      "app/go.mod": goMod(`${REQUIRE}
replace (
	example.com/dep v1.1.0 => ../wrong
	example.com/dep => ../wrong
	example.com/dep v1.2.0 => example.com/fork v0.1.0
)`),
      "wrong/t.go": copy("Wrong"),
      "go/pkg/mod/example.com/fork@v0.1.0/t.go": copy("Forked"),
    },
    field: "Forked",
  },
  "a workspace's module": {
    files: {
      "go.work": "go 1.22\nuse (\n\t./app\n\t./lib\n)\n",
      "app/go.mod": goMod(REQUIRE),
      "lib/go.mod": "module example.com/dep\n",
      "lib/t.go": copy("Member"),
      ...CACHED,
    },
    field: "Member",
  },
  "a workspace's replacement, over the module's own and its vendor folder": {
    files: {
      "go.work": "use ./app\nreplace example.com/dep => ./fork\n",
      "app/go.mod": goMod(`${REQUIRE}\nreplace example.com/dep => ../wrong`),
      "app/vendor/example.com/dep/t.go": copy("Vendored"),
      "wrong/t.go": copy("Wrong"),
      "fork/t.go": copy("Forked"),
    },
    field: "Forked",
  },
  "the newest version in a workspace, which is no pre-release": {
    files: {
      "go.work": "use ./app\nuse ./other\n",
      "app/go.mod": goMod("require example.com/dep v1.2.0-rc.1"),
      "other/go.mod": `module example.com/other\ngo 1.22\n${REQUIRE}\n`,
      "go/pkg/mod/example.com/dep@v1.2.0-rc.1/t.go": copy("Early"),
      ...CACHED,
    },
    field: "Cached",
  },
  "no workspace under GOWORK=off": {
    files: {
      "go.work": "use ./app\nreplace example.com/dep => ./fork\n",
      "fork/t.go": copy("Forked"),
      "app/go.mod": goMod(REQUIRE),
      ...CACHED,
    },
    env: { GOWORK: "off" },
    field: "Cached",
  },
  "no workspace that leaves the module out": {
    files: {
      "go.work": "use ./lib\n",
      "lib/go.mod": "module example.com/dep\n",
      "lib/t.go": copy("Member"),
      "app/go.mod": goMod(REQUIRE),
      ...CACHED,
    },
    field: "Cached",
  },
  "a module that an old go.mod leaves to its dependency": {
    files: {
      "app/go.mod": goMod("require example.com/middle v1.0.0", "1.13"),
      "go/pkg/mod/cache/download/example.com/middle/@v/v1.0.0.mod": `module example.com/middle\n${REQUIRE}\n`,
      ...CACHED,
    },
    field: "Cached",
  },
  "a module whose path lies under the server's own": {
    files: {
      "app/go.mod": goMod("require example.com/app/dep v1.0.0"),
      "app/dep/README": "",
      "go/pkg/mod/example.com/app/dep@v1.0.0/t.go": copy("Nested"),
    },
    path: "example.com/app/dep",
    field: "Nested",
  },
  GOROOT: {
    files: { "app/go.mod": goMod(""), "root/src/runtime/x": "", "root/src/os/dep/t.go": copy("Standard") },
    env: { GOROOT: "$ROOT/root" },
    path: "os/dep",
    field: "Standard",
  },
  "the files that the system and the tags choose": {
    files: {
      "app/go.mod": goMod(""),
      "app/dep/a_linux.go": copy("Linux"),
      "app/dep/b.go": `//go:build windows && !pro\n\n${copy("Plain")}`,
      "app/dep/c.go": `//go:build cgo\n\n${copy("Cgo")}`,
      "app/dep/d.go": `//go:build (darwin || windows) && pro\n\n${copy("Pro")}`,
    },
    env: { GOOS: "windows", GOFLAGS: "-mod=mod -tags=other,pro", CGO_ENABLED: "0" },
    path: "example.com/app/dep",
    field: "Pro",
  },
};

describe("with no go command, an import is taken from", () => {
  for (const [name, { files, field, env, path = "example.com/dep" }] of Object.entries(LAYOUTS)) {
    test(name, async () => {
      const [{ args }] = await readTree({ "app/main.go": server(path), ...files }, env);
      assert.deepEqual(
        args.fields?.map(({ name }) => name),
        [field],
      );
    });
  }
});

test("a dependency's methods and constants are found in files of their own", async () => {
  const folder = "go/pkg/mod/example.com/dep@v1.2.0";
  const [{ args }] = await readTree({
    "app/main.go": server("example.com/dep"),
    "app/go.mod": goMod(REQUIRE),
    [`${folder}/a.go`]: "package dep\n\ntype T int\n",
    [`${folder}/b.go`]: "package dep\n\nconst (\n\tOff T = iota\n\tOn\n)\n",
    [`${folder}/c.go`]: "package dep\n\nconst Auto = T(9)\n",
    [`${folder}/d.go`]: `package dep

func (t T) String() string {
	return \`
}
\`
}

func (t *T) UnmarshalText(b []byte) error {
	return nil
}
`,
  });
  assert.deepEqual(
    args.constants.map(({ name, value }) => `${name}=${value}`),
    ["Off=0", "On=1", "Auto=9"],
  );
  assert.deepEqual(Object.keys(args.decodedBy), ["text"]);
});

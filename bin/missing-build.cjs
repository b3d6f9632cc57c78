// A git repository holds no dist/. Its `prepare` script makes one, but Bun runs that only for a trusted package.
const { existsSync } = require("node:fs");
const { join } = require("node:path");

exports.NOT_BUILT = `netrpc-cli is not built, because its prepare script has not run
  hint: after bun add, run: bun pm trust netrpc-cli (with -g for a global one)
        in a clone, run: npm install`;

exports.isBuilt = () => existsSync(join(__dirname, "../dist/mod.js"));

// The library's door on Bun, where the package may be installed without having been built.
// It is CommonJS because an ES module would fail over the missing file before it could say what to do.

function loadLibrary() {
  try {
    return require("../dist/mod.js");
  } catch (error) {
    const { isBuilt, NOT_BUILT } = require("./missing-build.cjs");
    throw isBuilt() ? error : new Error(NOT_BUILT);
  }
}

module.exports = loadLibrary();

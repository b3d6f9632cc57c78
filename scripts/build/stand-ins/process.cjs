// The global is the same object as the module, and needs no loading.
module.exports = process;

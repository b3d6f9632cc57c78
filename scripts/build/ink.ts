// Ink is an entry point of its own because it awaits at its top level. Were it imported in the usual way, the bundler
// would stop joining chunks, and every command would start by loading some sixty.
export * from "ink";

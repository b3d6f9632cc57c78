// The library as a served module sees it. Were `lib/mod.ts` itself imported as a whole, the bundler would have every
// command load all of it.
export * from "../../lib/mod.ts";

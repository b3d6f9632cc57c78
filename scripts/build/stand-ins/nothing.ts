// Stands in for a module that a dependency imports, but does not use in the ways that we call it.
export {};

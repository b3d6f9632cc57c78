// Loggers that are switched off. The `debug` package reads the whole environment, for which Deno needs a permission.
export default () => Object.assign(() => {}, { enabled: false });

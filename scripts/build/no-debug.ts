// Stands in for the `debug` package: each logger that it makes is switched off.
export default () => Object.assign(() => {}, { enabled: false });

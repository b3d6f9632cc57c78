// What `npm test` leaves to `npm run test:full`, besides the other runtimes: installs, compilers, long runs, and the
// repeats of a slow case on further protocols. All else is in both, so a new test is quick unless it is named here.

/** Longest first. */
export const LEFT_OUT_FILES = [
  "test/package/install.test.ts",
  "test/lib/schema/generated.test.ts",
  "test/lib/schema/damaged-executable.test.ts",
  "test/cli/commands/proxy/real-types.test.ts",
  "test/package/contents.test.ts",
  "test/package/typed-client.test.ts",
  "test/lib/generate/real-types.test.ts",
  "test/lib/schema/binary/real-types.test.ts",
  "test/lib/client/many-types.test.ts",
  "test/docs/library.test.ts",
  "test/lib/protocol/gopls.test.ts",
  "test/cli/target/registry-setups.test.ts",
  "test/cli/completion/shell-completion.test.ts",
];

export const FEWER_ROUNDS: Record<string, Record<string, string>> = {
  "test/lib/schema/real-types.test.ts": { TEST_VALUES: "1" },
  "test/faults/fuzz.test.ts": { TEST_FUZZ_RUNS: "100" },
};

/** Each pattern is looked for in a test's whole name: those of its groups and its own, with spaces between. */
export const LEFT_OUT_TESTS: Record<string, RegExp> = {
  "test/lib/schema/real-types.test.ts": /arrive on (?!gob .* with source)/,
  "test/lib/schema/saved.test.ts": /real types|an executable and its source/,
  "test/lib/schema/binary/executable.test.ts": /when stripped, for (?!linux.amd64)|loader|Mach-O|Delve/,
  "test/lib/protocol/every-protocol.test.ts": /^rpcx\+\w+ -codec json|\+unix/,
  "test/lib/protocol/ovsdb.test.ts": /an idle client/,
  "test/lib/codec/gob.test.ts": /seed [23]/,
  "test/lib/codec/gob-printer.test.ts": /generated types|real modules|damaged data/,
  "test/lib/generate/module.test.ts": /the compiler holds|return nothing for an empty struct/,
  "test/lib/client/constant.test.ts": /started afresh/,
  "test/lib/server/limits.test.ts": /^the limits on (?!tcp|headers)/,
  "test/lib/server/reply-budget.test.ts": /^(?!gob)\S+: calls wait/,
  "test/lib/traffic/forwarding.test.ts": /cut at every byte/,
  "test/lib/value/match.test.ts": /JavaScript/,
  "test/faults/proxy.test.ts": / (?!jsonrpc:)\S+: each call/,
  "test/cli/commands/bench/thresholds.test.ts": /is missed when (?!2%)/,
  "test/cli/commands/bench/load.test.ts": /the examples of the manual/,
  "test/cli/commands/call/call.test.ts": /exit codes over (?!tcp|https)/,
  "test/cli/commands/call/values.test.ts": /--go /,
  "test/cli/commands/describe.test.ts": /source gives everything/,
  "test/cli/commands/describe-embedding.test.ts": /a sweep offers/,
  "test/cli/commands/gen/check.test.ts": /^rpc gen ts --check fails when the file is empty/,
  "test/cli/commands/proxy/secrets.test.ts": /with types|no output on (?!gob)|on jsonrpc/,
  "test/cli/output/stalled-results.test.ts": /on a (socket|nonblocking)/,
  "test/cli/output/stalled-services.test.ts": /socket, both|pipe, merged/,
  "test/cli/script/conversations.test.ts": /the real gopls|a (jsonrpc2|lsp) server/,
  "test/cli/script/forms.test.ts":
    /statement (items|a JSON call$|--(type|meta|one|select of)|a (flag|command|check|result)|\\(call|sleep w))/,
  "test/cli/script/checks-fail.test.ts": /^on (?!gob)|a replay names a field/,
  "test/cli/script/paths.test.ts": /^paths on (?!gob)|(Item|\]) is the same/,
  "test/cli/target/hinted-addresses.test.ts": /answer (?!unix|http|tcp)/,
  "test/cli/target/reflection.test.ts": /takes an executable for --go/,
  "test/cli/target/socket-path.test.ts": /folder of (75|85) bytes/,
  "test/docs/examples.test.ts": /README's CI check|Delve/,
};

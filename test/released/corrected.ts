// The results that may differ from a release's, because they were wrong. An entry covers a difference only if its place,
// its old result and its new one all match. `step` is a heading of docs/upgrading.md. An entry that covers nothing fails.

const since = (release, step, ...rows) =>
  rows.map(([where, was, now]) => ({ release, step, where, was, now }));
const e9c3410 = (step, ...rows) => since("e9c3410", step, ...rows);
const fa4d775 = (step, ...rows) => since("fa4d775", step, ...rows);

const DELIVERED = /^Go got the value$/;
const SCALAR_PARAMS = [
  /"A scalar on JSON-RPC 2.0"$/,
  /^"newHeads"\n\[ended with 0/,
  /^\["newHeads"\]\n\[ended with 0/,
];
const NOW_REFUSED = [/^\[ended with 0\]$/, /^\[exit 2\]\n/];

// biome-ignore format: an entry reads best as one line
export const CORRECTED = [
  ...fa4d775("A scalar on JSON-RPC 2.0 is sent in a list", SCALAR_PARAMS),
  ...fa4d775("An undeclared handler gets params as it came", [/^server\.ts$/, /^find \[5\] "ann"$/, /^find \[5\] null$/]),
  ...fa4d775("An omitted decimal is null without types", [/^oracle gob Real\.(Numbers\.Tip|Network\.(Prefix|AddrPort))$/, /^"0?"$/, /^null$/]),
  ...fa4d775("A script sends a word like a flag as text", [/"A word like a flag"$/, /^\[exit 2\]/, /^"--force"\n\[ended with 0/]),

  ...e9c3410("A scalar on JSON-RPC 2.0 is sent in a list", SCALAR_PARAMS),
  ...e9c3410("A nil pointer is null with --go", [/^oracle gob --go /, /^(""|0|false|\{"real":0,"imag":0\})$/, /^null$/]),
  ...e9c3410("A reply prints by its Go type with --go",
    [/^oracle gob --go /, /^\{"\$opaque":/, /^(-?\d+|"[\d.:TZ+-]+"|"mailto:.*")$/],
    [/^oracle gob --go .*(IP|Addr)$/, /^"[\w+/]+=="$/, /^"[\da-f.:]+"$/],
    [/^oracle gob --go Real\.Network\.(Prefix|AddrPort)$/, /^null$/, /^""$/],
    [/^oracle (msgpack|rpcx) --go /, /^\{"\$(string|bytes|time)":/, /^("|\[\d)/],
    [/^oracle msgpack --go Real\.(Elf|Macho|Tls)/, /^".*\\u00/, /^\[[\d,]+\]$/],
    [/^oracle msgpack --go Real\.Lease\.Home$/, /^""$/, /^\{"\$string":""\}$/],
    [/^oracle (msgpack|rpcx) --go Real\.(Counts|Session)$/, /^\{"-?\d+":/, /^\[\[-?\d+,/]),
  ...e9c3410("An argument arrives whole, or is refused",
    [/^oracle /, /^Go got a wrong value$/, DELIVERED],
    [/^oracle /, /^(input|remote|connection): /, DELIVERED],
    [/^oracle (msgpack|rpcx) --go Real\.(Ast|Dap|Image|Metrics|Parse)/, /^null$/, /^(\[\]|"")$/],
    [/^oracle (jsonrpc|msgpack) --go /, /^Go got/, /^input: .* would ignore this field/],
    [/^oracle (msgpack|rpcx) --go Real\.(Dsa|Numbers|X509|Lease|Paint)/, /^remote: /, /^input: /],
    [/^oracle gob Real\.Generic$/, /^input: total: /, /^connection: .* hung up/]),
  ...e9c3410("A type with its own encoding is not taken for a time",
    [/^oracle gob /, DELIVERED, /^input: .* as \S*[sS]tamp, which encodes itself/],
    [/"A time for a type with its own encoding"$/, ...NOW_REFUSED]),
  ...e9c3410("A variable inside a word needs braces", [/"Words after a variable"$/, /"job:\$q\.Quo"/, /\n\[exit 2\]/]),
  ...e9c3410("A check that tests nothing fails", [/"(Waiting for no address|A report of no calls)"$/, ...NOW_REFUSED]),
  ...e9c3410("A method's source may be a recording", [/^exports: source$/, /"probes"$/, /"probes" \| "recording"$/]),
];

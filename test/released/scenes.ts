// What an example expects to find: its files, and a server of its own on loopback.
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildDelve, peerProgram, peerSource } from "./builds.ts";
import { blocksOf } from "./pages.ts";
import { HERE, outputOf, start } from "./process.ts";

/** The first of these that an example's text matches is its server. The last has `Arith` and `Types`. */
const SERVERS = [
  [/jsonrpc2:\/\//, "jsonrpc2"],
  [/jsonrpc:\/\//, "netrpc", "-codec", "jsonrpc"],
  [/\bQueue\b/, "jobqueue"],
  [/\bStore\./, "store"],
  [/\bOrders\./, "orders"],
  [/\bShop\./, "shop"],
  [/./, "netrpc"],
];

/** Examples name the port 1234 on any interface. They get a free one on loopback. */
export function withPort(text, port) {
  return text
    .replace(/(localhost|127\.0\.0\.1)?:1234\b/g, `127.0.0.1:${port}`)
    .replace(/=1234\b/g, `=${port}`);
}

/** Saves the first block of a language that the example's page has. */
function saveBlock({ folder, page }, language, path, port) {
  const block = blocksOf(folder, page).find((each) => each.language === language);
  if (block) writeFileSync(path, withPort(block.code, port));
  return block !== undefined;
}

async function withPeer({ code }, project, port) {
  const [, name, ...flags] = SERVERS.find(([pattern]) => pattern.test(code));
  if (code.includes("./server &")) {
    // A peer leaves when its stdin closes, which for a background job is at once.
    project.writeScript(
      "server",
      `mkfifo open\nexec '${peerProgram(name)}' -port ${port} <> open > /dev/null`,
    );
    return;
  }
  symlinkSync(peerSource(name), project.file("server"));
  mkdirSync(project.file("bin"));
  symlinkSync(peerProgram(name), project.file(`bin/${name}`));
  const server = start([peerProgram(name), ...flags]);
  return { ...server, port: (await server.nextLine()).split(":")[1] };
}

async function listening(command, project, port) {
  const server = start(command);
  await outputOf(["rpc", "wait", `127.0.0.1:${port}`], project.options);
  return server;
}

/** A README may show its own server. */
async function inReadme(example, project, port) {
  if (!saveBlock(example, "go", project.file("main.go"), port)) return withPeer(example, project, port);
  saveBlock(example, "rpc", project.file("checks.rpc"), port);
  if (example.code.includes("./server &")) return;
  await outputOf(["go", "build", "-o", "server", "main.go"], project.options);
  return listening([project.file("server")], project, port);
}

const SCENES = {
  "README.md": inReadme,
  "docs/profiles.md"(example, project, port) {
    saveBlock(example, "json", project.file("rpc.json"), port);
    symlinkSync(peerSource("internal/service"), project.file("server"));
    return listening([peerProgram("netrpc"), "-port", `${port}`], project, port);
  },
  "docs/go-plugin.md": (_, project) => symlinkSync(peerProgram("goplugin"), project.file("greeter")),
  "docs/lambda.md": (_, project) => symlinkSync(peerProgram("lambda"), project.file("function")),
  async "docs/delve.md"(example, project, port) {
    saveBlock(example, "go", project.file("main.go"), port);
    symlinkSync(await buildDelve(), project.file("node_modules/.bin/dlv"));
  },
  async "docs/decode.md"(_, project) {
    const script = `'${peerProgram("gobfile")}' write rows 3 | tee cache.gob | gzip > dump.gob.gz`;
    await outputOf(["bash", "-c", script], project.options);
    mkdirSync(project.file("store"));
    writeFileSync(project.file("store/store.go"), "package store\n\ntype Entry struct{ Score *float32 }\n");
  },
};

/** Resolves to the server, if one was started. It has a `port` if it chose its own. */
export function setScene(example, project, port) {
  cpSync(join(HERE, "stored"), project.path, { recursive: true });
  cpSync(project.file("recording-1.jsonl"), project.file("calls.jsonl"));
  writeFileSync(project.file("job.json"), '{"Name": "mail"}');
  writeFileSync(project.file("users.jsonl"), '{"Key": "ann", "Age": 31}\n');
  return (SCENES[example.page] ?? withPeer)(example, project, port);
}

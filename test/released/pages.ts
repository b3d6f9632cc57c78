import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** The code blocks of a Markdown page. Each knows its page, and the heading above it. */
export function blocksOf(folder, page) {
  const text = readFileSync(join(folder, page), "utf8");
  let heading = "";
  return [...text.matchAll(/^#+ (.*)$|^```(\w+)\n([\s\S]*?)^```/gm)].flatMap(([, title, language, code]) => {
    heading = title ?? heading;
    return title ? [] : [{ folder, page, heading, language, code }];
  });
}

/** The blocks of a build's own README and docs. */
export function blocksInDocs({ folder }) {
  const pages = readdirSync(join(folder, "docs")).filter((name) => name.endsWith(".md"));
  return ["README.md", ...pages.sort().map((name) => `docs/${name}`)].flatMap((page) =>
    blocksOf(folder, page),
  );
}

// A dependency is large and formatted by gofmt, so its text alone can tell which parts are worth parsing.

const SINGLE = /^(?:type|const|var) (\w+(?:, \w+)*)|^func (\w+)/gm;
const GROUP = /^(?:type|const|var) \($[\s\S]*?^\)/gm;
const IN_GROUP = /^\t(\w+(?:, \w+)*)/gm;
const METHOD = /^func \((?:\w+ )?\*?(\w+)[^)\n]*\) (\w+)/gm;
/** `Name Type =` or `Name = Type(`. */
const TYPED_CONSTANT = /^(?:const |\t)\w+(?:, \w+)* +(?:(\w+) +=|= (\w+)\()/gm;
/** The keys of a generated `UnmarshalMsg` are read from its body, and a raw string may hold any line. */
const METHOD_BODY = /^(func \([^)\n]*\) (?!UnmarshalMsg\().*\{)\n(?:\t[^\n`]*\n|\n)+\}$/gm;

/** What a file may be wanted for, beside the names that it declares. */
export const topic = {
  methods: (typeName: string) => `methods of ${typeName}`,
  method: (typeName: string, name: string) => `${typeName}.${name}`,
  constants: (typeName: string) => `constants of ${typeName}`,
};

/** The names that a file declares, and its other topics. */
export function topicsIn(text: string): Set<string> {
  const groups = text.match(GROUP) ?? [];
  const single = [...text.matchAll(SINGLE)].map((match) => match[1] ?? match[2]);
  const grouped = groups.flatMap((group) => [...group.matchAll(IN_GROUP)].map((match) => match[1]));
  const topics = new Set([...single, ...grouped].flatMap((list) => list.split(", ")));
  for (const [, typeName, name] of text.matchAll(METHOD))
    topics.add(topic.methods(typeName)).add(topic.method(typeName, name));
  for (const [, stated, converted] of text.matchAll(TYPED_CONSTANT))
    topics.add(topic.constants(stated ?? converted));
  return topics;
}

export function withoutMethodBodies(text: string): string {
  return text.replace(METHOD_BODY, "$1}");
}

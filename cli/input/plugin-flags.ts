/** The flags for go-plugin addresses. */
export interface PluginFlags {
  cookie?: string;
  dispense?: string;
  pluginVersion?: number[];
  pluginArg?: string[];
  autoMtls?: boolean;
  hostService?: string[];
}

export function parseVersions(text: string, earlier: number[] = []): number[] {
  if (!/^\d{1,9}(,\d{1,9})*$/.test(text)) throw new Error("Write a whole number, or several as 1,2.");
  return [...earlier, ...text.split(",").map(Number)];
}

function append(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

export const PLUGIN_FLAGS: [
  spelling: string,
  help: string,
  parse?: (text: string, earlier: never) => unknown,
][] = [
  ["--cookie <key=value>", "plugin: the application's magic cookie"],
  ["--dispense <name>", "plugin: the name of the object to call"],
  ["--plugin-version <number>", "plugin: the protocol version to ask for; several as 1,2", parseVersions],
  ["--plugin-arg <word>", "plugin: an argument for its program; repeatable", append],
  ["--auto-mtls", "plugin: secure its socket with certificates made for this launch"],
  [
    "--host-service <file>",
    "plugin: a module or canned replies that it may call; @host is the id; repeatable",
    append,
  ],
];

/** The plugin flags among `flags`, or undefined if there are none. */
export function pluginFlagsIn(flags: PluginFlags): PluginFlags | undefined {
  const { cookie, dispense, pluginVersion, pluginArg, autoMtls, hostService } = flags;
  const given = { cookie, dispense, pluginVersion, pluginArg, autoMtls, hostService };
  return (cookie ?? dispense ?? pluginVersion ?? pluginArg ?? autoMtls ?? hostService) === undefined
    ? undefined
    : given;
}

/** The words that stand for the broker ids of the host's services: `@host` or `@host1`, then `@host2` and so on. */
export function hostIds({ hostService }: PluginFlags): Map<string, number> | undefined {
  if (!hostService) return undefined;
  const numbered = hostService.map((_, index): [string, number] => [`@host${index + 1}`, index + 1]);
  return new Map([["@host", 1], ...numbered]);
}

/** The gob that was found in some bytes. */
export interface FoundGob {
  streams: Buffer[];
  /** Each way that led to a stream, as the names of its forms from the outside in. */
  routes: string[][];
  caveats: string[];
  /** The parts beside it that are not gob, such as a table's other columns. */
  passedOver: string[];
  /** False if the last stream is damaged or cut short. Reading it will say how. */
  isWhole: boolean;
}

export function mergeFound(findings: FoundGob[]): FoundGob {
  const routes = new Map(findings.flatMap((each) => each.routes).map((route) => [route.join(), route]));
  return {
    streams: findings.flatMap((each) => each.streams),
    routes: [...routes.values()],
    caveats: [...new Set(findings.flatMap((each) => each.caveats))],
    passedOver: [...new Set(findings.flatMap((each) => each.passedOver))],
    isWhole: findings.every((each) => each.isWhole),
  };
}

export function rawGob(bytes: Buffer, isWhole: boolean): FoundGob {
  return { streams: [bytes], routes: [[]], caveats: [], passedOver: [], isWhole };
}

const MOST_LISTED = 4;

function listed(items: string[]): string {
  const rest = items.length - MOST_LISTED;
  return [...items.slice(0, MOST_LISTED), ...(rest > 0 ? [`and ${rest} more`] : [])].join("; ");
}

/** The notes that tell the user how the gob was found, and what was skipped. */
export function notesOnGob({ routes, caveats, passedOver }: FoundGob, source: string): string[] {
  if (routes.every((route) => route.length === 0)) return [];
  const forms = routes.map((route) => ["gob", ...route.toReversed()].join(" in "));
  const others = passedOver.length > 0 ? [`passed over what is not gob: ${listed(passedOver)}`] : [];
  return [`read ${source} as ${listed(forms)}`, ...others, ...caveats];
}

import type { MethodInfo } from "../schema/method-info.ts";

const SERVICE = "Plugin";
/** go-plugin's own services, by their Go types and by the names that it gives them. */
const OWN_SERVICES = ["controlServer", "dispenseServer", "Control", "Dispenser"];

export interface PluginChoice {
  /** The name that the object is dispensed under. */
  dispense: string | undefined;
  /** The one method that will be called, if that is known. */
  method?: string;
  onNote?: (message: string) => void;
}

const serviceOf = ({ name }: MethodInfo) => name.slice(0, name.lastIndexOf("."));
const asServed = ({ name }: MethodInfo) => `${SERVICE}.${name.slice(name.lastIndexOf(".") + 1)}`;
const lettersOf = (name: string) => name.toLowerCase().replace(/[^\p{L}\d]/gu, "");

/** Picks the one Go type that is named after the object, if any. Nothing else in a program links the two. */
function chooseType(methods: MethodInfo[], { dispense, onNote }: PluginChoice): MethodInfo[] {
  const types = [...new Set(methods.map(serviceOf))];
  const namesakes = dispense ? types.filter((type) => lettersOf(type).includes(lettersOf(dispense))) : [];
  if (types.length < 2 || namesakes.length !== 1) return methods;
  const [chosen] = namesakes;
  onNote?.(`assuming from its name that ${dispense} is the Go type ${chosen}, of ${types.join(", ")}`);
  return methods.filter((method) => serviceOf(method) === chosen);
}

/**
 * The methods of a plugin's Go types, under the service name by which go-plugin serves every object. A name that
 * several types have is left without types, so that the plugin is asked.
 */
export function asPluginMethods(methods: MethodInfo[], choice: PluginChoice): MethodInfo[] {
  const candidates = methods.filter((method) => !OWN_SERVICES.includes(serviceOf(method)));
  const wanted = candidates.filter((method) => asServed(method) === choice.method);
  // A method that only one type has needs no choice.
  const chosen = wanted.length === 1 ? candidates : chooseType(candidates, choice);
  const byName = new Map<string, MethodInfo>();
  for (const method of chosen) {
    const name = asServed(method);
    const shared = { name, source: method.source, doc: "Several Go types of the plugin have this method." };
    byName.set(name, byName.has(name) ? shared : { ...method, name });
  }
  return [...byName.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

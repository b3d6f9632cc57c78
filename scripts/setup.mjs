// Installs the dependencies if they are missing or out of date, so that a fresh clone needs only Node and npm, or Deno.
import {
  allPackages,
  areInstalled,
  areOutOfDate,
  NPM_INSTALL,
  runAside,
  sourcePackages,
} from "./dependencies.mjs";

function install(command) {
  console.error("Installing dependencies...");
  runAside(command);
}

if (typeof Deno !== "undefined") {
  if (!areInstalled(sourcePackages())) install(`"${Deno.execPath()}" install --prod --quiet`);
} else if (!areInstalled(allPackages()) || areOutOfDate()) install(NPM_INSTALL);

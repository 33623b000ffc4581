/**
 * Installing modules and drivers from code.
 *
 * @module
 */
import { install, type InstallRequest, uninstall } from "../streams/switch.ts";
import { utility } from "./utility.ts";

/** Adds a streamtab to its switch: what every vendor's install call comes down to. Returns 0 or an errno. */
export const installStreamtab = utility(
  "str_install",
  (request: InstallRequest): number => install(request),
);

/** Takes a module or driver out of its switch. Returns 0 or an errno. */
export const uninstallStreamtab = utility(
  "str_install",
  (name: string, isDriver: boolean): number => uninstall(name, isDriver),
);

/** Why a mapping is given up on. Each reason names the user's code, and says what would help. */
import { type Site, textOf } from "../../../ir/source.js";

export interface Reason {
  readonly site: Site;
  readonly message: string;
}

const LONGEST_QUOTE = 40;

/** The code at `site`, cut short where it is long. */
function quote(site: Site): string {
  const [line = ""] = textOf(site).split(/[\r\n]/, 1);
  const shown = line.slice(0, LONGEST_QUOTE);
  return `\`${shown}${shown.length < site.end - site.start ? "…" : ""}\``;
}

function reason<Details extends string[]>(describe: (code: string, ...details: Details) => string) {
  return (site: Site, ...details: Details): Reason => ({ site, message: describe(quote(site), ...details) });
}

export const because = {
  manyImplementations: reason(
    (code, most: string) =>
      `${code} has more than ${most} implementations, which are not followed; give the receiver a narrower type`,
  ),
  manyArguments: reason(
    (code, most: string) =>
      `${code} passes more than ${most} arguments to a function that is not known beforehand; pass an array`,
  ),
  displaced: reason(
    (code) =>
      `an address is deleted or replaced in ${code}, after which it is not followed; unmap all its addresses together, and clear it`,
  ),
  unreadable: reason(
    (code, module: string) =>
      `${code} comes from ${module}, so what it does is not known; mend that, or say with \`behavesLike\``,
  ),
  rearranged: reason(
    (code, method: string) =>
      `${code} goes through \`${method}\`, so its addresses are not followed; a \`for\` loop over it would be`,
  ),
  reducedFromFirst: reason(
    (code) => `${code} is reduced with no initial value, so its addresses are not followed; give one`,
  ),
  givenToLibrary: reason(
    (code) => `what ${code} does with an address is not followed; keep the address in a variable or a field`,
  ),
  givenToUnknownClass: reason(
    (code) =>
      `the constructor of ${code} is not known, and may keep the address; name a class that is declared in the project`,
  ),
  spreadIntoCall: reason(
    (code) => `${code} may give more arguments than are followed; pass the array itself`,
  ),
  spreadIntoObject: reason(
    (code) =>
      `the properties of ${code} are not all known, so their copies are not followed; copy them by name`,
  ),
  gatheredByRest: reason(
    (code) => `what ${code} gathers is not followed; take the address out under a name of its own`,
  ),
  readFromArguments: reason(
    (code) => `an address that is read from ${code} is not followed; declare a rest parameter`,
  ),
  iterated: reason(
    (code) =>
      `the items of ${code} are taken in a way that is not followed; use \`for…of\`, on a value with a declared type`,
  ),
  enumerated: reason(
    (code) => `\`for…in\` over ${code} is not followed; keep the addresses in an array, and use \`for…of\``,
  ),
  yielded: reason(
    (code) =>
      `${code} gives the address to whoever iterates, who may keep or unmap it; unmap it in a \`finally\` around the \`yield\``,
  ),
  thrown: reason(
    (code) => `${code} throws the address, and what catches it is not followed; unmap it before the throw`,
  ),
  resolved: reason(
    (code) =>
      `an address that settles the promise of ${code} is not followed; return it from an async function`,
  ),
  capturedByClass: reason(
    (code) => `${code} is a class that uses an address from around it; pass the address to its constructor`,
  ),
  decorated: reason(
    (code) => `${code} may change when and where its method runs; pass the page, and map it in the method`,
  ),
  givenToComponent: reason(
    (code) => `${code} is given to a component, which may use it at any time; pass a copy of the bytes`,
  ),
  scopeOfWith: reason((code) => `\`with\` hides which names are properties of ${code}; name them in full`),
  exported: reason((code) => `${code} is exported, so any module may unmap it; export a function that maps`),
  storedInUnknown: reason(
    (code) => `what is assigned to ${code} is not followed; keep the address in a variable or a field`,
  ),
};

import { afterEach, expect, test, vi } from "vitest";
import { Checker } from "../../../src/frontends/typescript/types/checker.js";
import { apiCallsOf, lower, RUNTIME } from "./support.js";

const IMPORT = `import { kmap, kmap_local_page, kunmap_local, vmap } from "${RUNTIME}";\n`;
const callsOfMain = (files: Record<string, string>) =>
  apiCallsOf(lower({ files }).find((fn) => fn.name === "main")!);

afterEach(() => void vi.restoreAllMocks());

test("plain code, and calls on `this`, need no checker", () => {
  const ask = vi.spyOn(Checker.prototype, "ask");
  lower(`${IMPORT}class Log { clear(page) { this.fill([page], (a) => a.add(1)); }
    fill(pages, use: (a) => void) { for (const page of pages) { using a = kmap_local_page(page); a.writeU8(0, use(a)); } } }`);
  expect(ask).not.toHaveBeenCalled();
  lower(`${IMPORT}class Log { clear() {} } function main(log: Log) { log.clear(); }`);
  expect(ask).toHaveBeenCalled();
});

test("implementations are those of the file and its imports, whatever else there is", () => {
  const mapper = (api: string) => `${IMPORT}import type { Mapper } from "./mapper.js";
    export const mapper: Mapper = { open: (page) => ${api}(page) };`;
  const files = {
    "/p/main.ts": `import type { Mapper } from "./mapper.js"; import "./near.js"; function main(m: Mapper) { m.open(0); }`,
    "/p/mapper.ts": "export interface Mapper { open(page): unknown }",
    "/p/near.ts": mapper("kmap"),
    "/p/far.ts": mapper("vmap"),
  };
  expect(callsOfMain(files)).toEqual(["kmap"]);
});

test("a class that fits by accident does not count beside one that is declared to", () => {
  const text = `${IMPORT}interface Mapper { open(page): unknown } function main(m: Mapper) { m.open(0); }
    class Stranger { open(page) { return vmap(page); } }`;
  expect(callsOfMain({ "/p/main.ts": text })).toEqual(["vmap"]);
  const declared = "class Own implements Mapper { open(page) { return kmap(page); } }";
  expect(callsOfMain({ "/p/main.ts": text + declared })).toEqual(["kmap"]);
});

test("a table's function is not taken to stay where its module assigns another", () => {
  const text = `${IMPORT}const ops = { open: kmap }; export function main(p) { ops.open(p); }`;
  const calleeOf = (source: string) =>
    lower(source)[1]!.blocks[0]!.instructions.find(({ kind }) => kind === "call");
  expect(calleeOf(text)).toMatchObject({ callee: { kind: "api" } });
  expect(calleeOf(`${text} ops.open = vmap;`)).toMatchObject({ callee: { kind: "method" } });
});

test("a checker that runs out of stack leaves the next file unharmed", () => {
  const chain = Array.from({ length: 5000 }, (_, i) => `const v${i + 1} = [v${i}][0];`).join("");
  const head = `${IMPORT}class View { open() { kmap(0); } } const v0 = new View();`;
  expect(callsOfMain({ "/p/deep.ts": `${head}${chain} function main() { v5000.open(); }` })).toEqual([]);
  expect(callsOfMain({ "/p/main.ts": `${head} function main() { [v0][0].open(); }` })).toEqual(["kmap"]);
});

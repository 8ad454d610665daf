import { Project } from "ts-morph";
import { expect, test } from "vitest";
import { analyze } from "../../../src/analyzer/index.js";
import { RUNTIME } from "./support.js";

async function verdictOn(body: string): Promise<string> {
  const project = new Project({ useInMemoryFileSystem: true });
  project.createSourceFile(
    "main.ts",
    `import { kthread_run, vmap, vunmap } from "${RUNTIME}"; import { lost } from "./gone.js";
    const read = (a) => a.readU8(0);
    export async function main(pages, n) { const a = vmap(pages); ${body} }`,
  );
  const { mappings, errors } = await analyze({ project });
  expect(errors).toEqual([]);
  return mappings.map(({ verdict, reason }) => reason?.message ?? verdict).join();
}

test.each([
  "const out = []; for (let i = 0; i < n; i++) out.push({ byte: a.readU8(i) }); vunmap(a); return out;",
  "const order = pages.toSorted((i, j) => a.readU8(i) - a.readU8(j)); vunmap(a); return order;",
  "if (!(a instanceof Uint8Array)) vunmap(a);",
  "await Promise.all(pages.map(() => kthread_run(() => read(a)).join())); vunmap(a);",
])("verifies %s", async (body) => expect(await verdictOn(body)).toBe("verified"));

test.each([
  ["lost(a);", `\`lost\` comes from "./gone.js", which cannot be found`],
  [
    "const task = kthread_run(() => read(a)); vunmap(a); await task.join();",
    "nothing is awaited before the unmap",
  ],
  ["new Promise((resolve) => resolve(a)); vunmap(a);", "settles the promise"],
])("leaves unverified %s", async (body, reason) => expect(await verdictOn(body)).toContain(reason));

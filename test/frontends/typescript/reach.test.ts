import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { apiCallsOf, memoryHost, open, type Project, RUNTIME } from "./support.js";

const isCompilerLoaded = () =>
  Object.keys(createRequire(import.meta.url).cache).some((path) => path.includes("ts-morph"));

function reaches(project: Project, host = memoryHost(project), path?: string): boolean {
  const { frontEnd, source } = open(project, host, path);
  return frontEnd.reachesApi(source);
}

/** Each file imports the one before it. */
function chain(folder: string, length: number): Project {
  const entries = Array.from({ length }, (_, i) => [`${folder}/f${i}.ts`, i ? `import "./f${i - 1}";` : ""]);
  return { files: Object.fromEntries(entries) };
}

// This comes first: nothing has been parsed yet.
test("tells what reaches the runtime without loading the compiler", () => {
  const files = { "/p/a.ts": `import(/* lazy */ "./b")`, "/p/b.ts": `export * from './a'; // kmap` };
  expect(reaches({ files })).toBe(false);
  expect(reaches({ files: { ...files, "/p/b.ts": `require("${RUNTIME}")` } })).toBe(true);
  expect(isCompilerLoaded()).toBe(false);

  const { frontEnd, source } = open({ files });
  frontEnd.newProgram().functionsOf(source);
  expect(isCompilerLoaded()).toBe(true);
});

test("lists the files that one depends on", () => {
  const { frontEnd, source } = open(chain("/deps", 3), undefined, "/deps/f2.ts");
  expect([...frontEnd.dependenciesOf(source)]).toEqual(["/deps/f1.ts", "/deps/f0.ts"]);
});

test("reads each file a few times when asked about a whole project one file at a time", () => {
  const project = chain("/pass", 300);
  const reads: string[] = [];
  const host = memoryHost(project, reads);
  expect(Object.keys(project.files).filter((path) => reaches(project, host, path))).toEqual([]);
  expect(reads.length).toBeLessThan(300 * 15);
});

test("sees that a distant file has come to import the runtime, straight after a sweep", () => {
  const project = chain("/edit", 100);
  const host = memoryHost(project);
  expect(Object.keys(project.files).filter((path) => reaches(project, host, path))).toEqual([]);
  project.files["/edit/f0.ts"] = `import "${RUNTIME}";`;
  expect(reaches(project, host, "/edit/f50.ts")).toBe(true);
});

test("sees a changed helper from an unchanged file, and reads nothing else", () => {
  const helper = (name: string) => `export { ${name} as map } from "${RUNTIME}";`;
  const files = {
    "/p/main.ts": `import { map } from "./w"; map(p);`,
    "/p/w.ts": helper("kmap"),
    "/p/other.ts": "",
  };
  const reads: string[] = [];
  const host = memoryHost({ files }, reads);
  const calls = () => {
    const { frontEnd, source } = open({ files }, host);
    return apiCallsOf(frontEnd.newProgram().functionsOf(source)[0]!);
  };
  expect(calls()).toEqual(["kmap"]);
  files["/p/w.ts"] = helper("kmap_atomic");
  expect(calls()).toEqual(["kmap_atomic"]);
  expect(reads).not.toContain("/p/other.ts");
});

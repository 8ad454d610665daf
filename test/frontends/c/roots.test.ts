import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { describe, expect, test } from "vitest";
import { projectsOf, type RootOptions } from "../../../src/analyzer/c/roots.js";
import { workspace } from "../../support/workspace.js";

const KERNEL = ["linux/Kconfig", "linux/arch/x/a.c", "linux/include/linux/a.h"];

/** What is known when `file` is checked among `files`. Options are relative to their folder. */
function known(files: string[], file: string, options: RootOptions = {}): string[] {
  const folder = workspace(Object.fromEntries([...files, file].map((name) => [name, ""])));
  const absolute = Object.entries(options).map(([name, path]) => [name, join(folder, path)]);
  const [project] = projectsOf([join(folder, file)], Object.fromEntries(absolute));
  return project?.known.map((path) => relative(folder, path)).filter((path) => path !== file) ?? [];
}

describe("the root is", () => {
  const files = ["top.c", "git/.git/HEAD", "git/git.c", "git/config/config.c", "git/config/cwd/cwd.c"];
  const file = "git/config/cwd/below/a.c";

  test("the one that is given", () => {
    expect(known(files, file, { root: ".", configFolder: "git/config" })).toContain("top.c");
  });

  test("else the top of the kernel tree, and not a tree within it", () => {
    const tree = [...KERNEL, "linux/tools/include/linux/b.h", "other.c"];
    expect(known(tree, "linux/tools/a.c", { configFolder: ".", cwd: "linux/tools" })).toEqual([
      "linux/arch/x/a.c",
      "linux/include/linux/a.h",
      "linux/tools/include/linux/b.h",
    ]);
  });

  test("else the configuration's folder", () => {
    expect(known(files, file, { configFolder: "git/config", cwd: "." })).toEqual(files.slice(3));
  });

  test("else the top of the git work tree", () => {
    expect(known(files, file, { cwd: "." })).toEqual([...files.slice(3), "git/git.c"]);
  });

  test("else the working folder", () => {
    expect(known(["top.c", "cwd/far/b.c"], "cwd/near/a.c", { cwd: "cwd" })).toEqual(["cwd/far/b.c"]);
  });
});

test.each(["/", tmpdir()])("%s is never searched for being the working folder", (cwd) => {
  const folder = workspace({ "a/a.c": "", "a/beside.h": "", "b/b.c": "", "c/c.c": "" });
  const files = ["a/a.c", "b/b.c"].map((name) => join(folder, name));
  expect(projectsOf(files, { cwd })).toEqual([
    { requested: files, known: ["a/a.c", "a/beside.h", "b/b.c"].map((name) => join(folder, name)) },
  ]);
});

test("a kernel tree beside a module is known only if it is named", () => {
  expect(known(KERNEL, "module/a.c", { cwd: "." })).toEqual([]);
  expect(known(KERNEL, "module/a.c", { cwd: "module", kernel: "linux" })).toEqual(KERNEL.slice(1));
});

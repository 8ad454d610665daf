import { spawnSync } from "node:child_process";
import { readFileSync, readdirSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { withLock } from "../../../src/analyzer/cache/lock.js";
import { CacheEntry } from "../../../src/analyzer/cache/store.js";
import { cacheFolder } from "../../../src/cli/cache-folder.js";
import { Engine } from "../../../src/engine/engine.js";
import { kmapLint } from "../../support/command.js";
import { workspace, writeFiles } from "../../support/workspace.js";

const clock = vi.hoisted(() => ({ stoppedAt: undefined as number | undefined }));

// A file system whose clock can be stopped, so that edits fall into one tick.
vi.mock("node:fs", async (original) => {
  const fs = await original<typeof import("node:fs")>();
  const statSync = (path: string, options?: { throwIfNoEntry: false }) => {
    const stats = fs.statSync(path, options);
    const time = clock.stoppedAt;
    return stats && time !== undefined ? Object.assign(stats, { mtimeMs: time, ctimeMs: time }) : stats;
  };
  return { ...fs, statSync };
});

afterEach(() => {
  vi.restoreAllMocks();
  clock.stoppedAt = undefined;
});

const MAPS = "void *get(struct page *p) { return kmap_local_page(p); }\n";
const DOES_NOT_MAP = MAPS.replace("kmap_local_page", "find_in_a_table");
const FILES = {
  "kmap-lint.json": "{}",
  "helper.c": MAPS,
  "user.c": "void user(struct page *p) { char *a = get(p); *a = 0; }\n",
  "other.c": "void other(struct page *p) { char *a = kmap(p); *a = 0; kunmap(p); }\n",
  "idle.c": "void idle(void) { rest(); }\n",
};

function project({ isSettled = true } = {}) {
  const now = Date.now.bind(Date);
  if (isSettled) vi.spyOn(Date, "now").mockImplementation(() => now() + 60_000);
  const [top, home] = [workspace(FILES), workspace()];
  const folder = join(home, "kmap-lint");
  const run = async (...args: string[]) => {
    const { code, stdout, stderr } = await kmapLint(top, ["--format=json", ...args], {
      env: { XDG_CACHE_HOME: home },
    });
    return { code, stdout, stderr };
  };
  const analyse = vi.spyOn(Engine.prototype, "analyse");
  /** The functions that a run analyses. Its report must be the one without the cache. */
  const analysedBy = async (...args: string[]) => {
    const expected = await run("--no-cache", ...args);
    analyse.mockClear();
    expect(await run(...args)).toEqual(expected);
    return [...new Set(analyse.mock.calls.map(([{ name }]) => name))].sort();
  };
  const entries = () => readdirSync(folder).map((name) => join(folder, name));
  return { top, home, folder, run, analysedBy, entries };
}

describe("what is analysed again", () => {
  test("nothing, if no text has changed", async () => {
    const { top, analysedBy } = project();
    expect(await analysedBy()).toEqual(["get", "other", "user"]);
    writeFiles(top, FILES);
    for (const path of [".", "user.c", "idle.c"]) expect(await analysedBy(path)).toEqual([]);
  });

  test("an edited file, and those that use it", async () => {
    const { top, run, analysedBy } = project();
    await run();
    writeFiles(top, { "other.c": `\n${FILES["other.c"]}` });
    expect(await analysedBy()).toEqual(["other"]);
    writeFiles(top, { "helper.c": `\n${MAPS}` });
    expect(await analysedBy()).toEqual(["get", "user"]);
  });

  test("a file that was never read, once it calls a wrapper", async () => {
    const { top, run, analysedBy } = project();
    await run();
    writeFiles(top, { "new.c": "void *rest(void) { return get(a_page); }\n" });
    expect(await analysedBy("idle.c")).toContain("idle");
  });

  const COPIES = `#include <size.h>
void copy(struct page *p) { char *a = kmap_local_page(p); memset(a, 0, LENGTH); kunmap_local(a); }\n`;

  test("a file whose #include has come to mean a new header", async () => {
    const { top, run, analysedBy } = project();
    writeFiles(top, { "copy.c": COPIES });
    await run();
    writeFiles(top, { "large/size.h": "#define LENGTH 8192\n" });
    expect(await analysedBy()).toEqual(["copy"]);
  });

  test("a file whose #include the build's flags lead elsewhere", async () => {
    const { top, home } = project();
    writeFiles(top, {
      "copy.c": COPIES,
      "large/size.h": "#define LENGTH 8192\n",
      "small/size.h": "#define LENGTH 16\n",
    });
    const warningsWith = async (...flags: string[]) =>
      (await kmapLint(top, ["--kbuild", ...flags, "copy.c"], { env: { XDG_CACHE_HOME: home } })).stderr;
    expect(await warningsWith("-Ismall")).toBe("");
    expect(await warningsWith("-Ilarge", "-Ismall")).toContain("[no-page-overrun]");
    expect(await warningsWith("-Ismall", "-Ilarge")).toBe("");
  });

  test("everything, once a change reaches most of a large tree", async () => {
    const { top, run, analysedBy } = project();
    const callers = Array.from({ length: 210 }, (_, at) => [
      `user${at}.c`,
      `void user${at}(struct page *p) { get(p); }\n`,
    ]);
    writeFiles(top, Object.fromEntries(callers));
    await run();
    writeFiles(top, { "helper.c": DOES_NOT_MAP });
    expect(await analysedBy()).toEqual(["other"]);
    expect(await analysedBy()).toEqual([]);
  });

  test("only the requested file, under other rules", async () => {
    const { run, analysedBy } = project();
    await run();
    expect(await analysedBy("--rule", "no-deprecated=off", "other.c")).toEqual(["other"]);
  });

  test("everything, under settings that the analysis reads", async () => {
    const { top, run, analysedBy } = project();
    await run();
    writeFiles(top, { "kmap-lint.json": JSON.stringify({ behavesLike: { rest: "kmap_local_page" } }) });
    expect(await analysedBy()).toEqual(["get", "idle", "other", "user"]);
  });

  test("an edit that keeps the size and falls into the same tick", async () => {
    const { top, run, analysedBy } = project({ isSettled: false });
    clock.stoppedAt = Date.now();
    vi.spyOn(Date, "now").mockReturnValue(clock.stoppedAt);
    writeFiles(top, { "helper.c": DOES_NOT_MAP });
    await run();
    writeFiles(top, { "helper.c": MAPS });
    vi.spyOn(Date, "now").mockReturnValue(clock.stoppedAt + 60_000);
    expect(await analysedBy()).toEqual(["get", "user"]);
  });

  test("a file that is added in the tick in which its folder was read", async () => {
    const { top, run, analysedBy } = project({ isSettled: false });
    clock.stoppedAt = Date.now();
    vi.spyOn(Date, "now").mockReturnValue(clock.stoppedAt);
    await run();
    writeFiles(top, { "new.c": "void *rest(void) { return get(a_page); }\n" });
    vi.spyOn(Date, "now").mockReturnValue(clock.stoppedAt + 60_000);
    expect(await analysedBy("idle.c")).toContain("idle");
  });

  test("an edit that keeps the size and sets the time back", async () => {
    const { top, run, analysedBy } = project();
    for (const text of [DOES_NOT_MAP, MAPS]) {
      await run();
      writeFiles(top, { "helper.c": text });
      utimesSync(join(top, "helper.c"), 1000, 1000);
    }
    expect(await analysedBy()).toEqual(["get", "user"]);
  });

  test("a file that a dry run has fixed only in memory", async () => {
    const { top, home, analysedBy } = project();
    const { stdout } = await kmapLint(top, ["--fix-dry-run"], { env: { XDG_CACHE_HOME: home } });
    expect(stdout).toContain("+void other");
    expect(await analysedBy()).toEqual(["other"]);
  });
});

describe("a cache in a bad state", () => {
  test.each<[string, (bytes: Buffer) => Buffer]>([
    ["empty", () => Buffer.alloc(0)],
    ["cut short", (bytes) => bytes.subarray(0, bytes.length >> 1)],
    ["wrong in one bit", (bytes) => bytes.fill(bytes.at(-30)! ^ 1, bytes.length - 30, bytes.length - 29)],
  ])("entries that are %s are made anew", async (_, damage) => {
    const { run, analysedBy, entries } = project();
    await run();
    for (const path of entries()) writeFileSync(path, damage(readFileSync(path)));
    expect(await analysedBy()).toHaveLength(3);
    expect(await analysedBy()).toEqual([]);
  });

  test("one entry does not pass for another", async () => {
    const { run, analysedBy, entries } = project();
    await run();
    const contents = entries().map((path) => readFileSync(path));
    entries().forEach((path, at) => writeFileSync(path, contents.at(at - 1)!));
    expect(await analysedBy()).toHaveLength(3);
  });

  test("a folder that cannot be made costs only time", async () => {
    const { folder, run, analysedBy } = project();
    writeFileSync(folder, "");
    await run();
    expect(await analysedBy()).toHaveLength(3);
  });

  test("many runs at once leave a cache that holds", async () => {
    const { run, analysedBy } = project();
    const paths = [".", "user.c", "other.c", "idle.c", "helper.c"];
    const results = await Promise.all(paths.map((path) => run(path)));
    expect(results).toEqual(await Promise.all(paths.map((path) => run("--no-cache", path))));
    await analysedBy();
  });
});

describe("the lock", () => {
  test("makes a second run wait", async () => {
    const path = join(workspace(), "lock");
    const events: string[] = [];
    const work = async () => {
      events.push("start");
      await new Promise((resolve) => setTimeout(resolve, 20));
      events.push("end");
    };
    await Promise.all([withLock(path, work), withLock(path, work)]);
    expect(events).toEqual(["start", "end", "start", "end"]);
  });

  test("of a run that was killed stops nobody", async () => {
    const folder = workspace({ lock: String(spawnSync(process.execPath, ["--version"]).pid) });
    expect(await withLock(join(folder, "lock"), async () => "done")).toBe("done");
    expect(readdirSync(folder)).toEqual([]);
  });
});

describe("the folder", () => {
  test("is the only place that is written to, and not with --no-cache", async () => {
    const { top, home, folder, run } = project();
    await run("--no-cache");
    expect(readdirSync(home)).toEqual([]);
    await run();
    expect(statSync(folder).mode & 0o077).toBe(0);
    expect(readdirSync(top).sort()).toEqual(Object.keys(FILES).sort());
  });

  test("loses what was used least recently, and nothing that is not its own", () => {
    const leftOver = `${"0".repeat(64)}.killed.tmp`;
    const folder = workspace({ "notes.txt": "", [leftOver]: "" });
    const entry = (key: string) => new CacheEntry<string>(folder, key, 2 ** 20);
    const age = () => readdirSync(folder).forEach((name) => utimesSync(join(folder, name), 1, 1));
    age();
    for (const key of ["a", "b"]) entry(key).write(key);
    age();
    entry("a").read();
    entry("c").write("c");
    expect(["a", "b", "c"].map((key) => entry(key).read())).toEqual(["a", undefined, "c"]);
    expect(readdirSync(folder)).toContain("notes.txt");
    expect(readdirSync(folder)).not.toContain(leftOver);
  });

  test.each([
    [{ XDG_CACHE_HOME: "/cache", HOME: "/home/a" }, "/cache/kmap-lint"],
    [{ XDG_CACHE_HOME: "", HOME: "/home/a" }, "/home/a/.cache/kmap-lint"],
    [{ XDG_CACHE_HOME: "relative", HOME: "/home/a" }, "/home/a/.cache/kmap-lint"],
    [{}, undefined],
  ])("with %j is %s", (env, folder) => {
    expect(cacheFolder({}, env)).toBe(folder);
  });
});

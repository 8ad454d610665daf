import { chmodSync, lstatSync, readFileSync, readdirSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { saveRewrite } from "../../src/cli/save.js";
import { jsonReport, kmapLint, places } from "../support/command.js";
import { SAVED_AS } from "../support/encodings.js";
import { git } from "../support/git.js";
import { DEPRECATED, DEPRECATED_C, IMPORT, MISORDERED, deprecated } from "../support/samples.js";
import { workspace } from "../support/workspace.js";

const BEFORE = `/* café */\n${DEPRECATED_C}`;
const AFTER = BEFORE.replace("kmap_atomic", "kmap_local_page").replace("kunmap_atomic", "kunmap_local");

function read(cwd: string, name: string): string {
  return readFileSync(join(cwd, name), "utf8");
}

describe("--fix", () => {
  test.each(Object.entries(SAVED_AS))("keeps %s and the file's mode", async (_, save) => {
    const cwd = workspace({ "a.c": save(BEFORE) });
    chmodSync(join(cwd, "a.c"), 0o750);
    const result = await kmapLint(cwd, ["--fix", "--max-warnings=0"]);
    expect(result).toMatchObject({ code: 0, stderr: "kmap-lint: fixed 1 finding in 1 file\n" });
    expect(readFileSync(join(cwd, "a.c"))).toEqual(save(AFTER));
    expect(statSync(join(cwd, "a.c")).mode & 0o777).toBe(0o750);
    expect(readdirSync(cwd)).toEqual(["a.c"]);
  });

  test("converts every site of a file, and leaves no import unused", async () => {
    const functions = Array.from({ length: 15 }, (_, index) => deprecated(`clear${index}`));
    const cwd = workspace({
      "a.ts": IMPORT.replace(/ kmap_local_page,|, kunmap_local/g, "") + functions.join(""),
    });
    expect((await kmapLint(cwd, ["--fix"])).stderr).toContain("fixed 15 findings in 1 file");
    expect(read(cwd, "a.ts")).not.toContain("atomic");
    expect(await jsonReport(cwd)).toMatchObject({ findings: [], stats: { mappings: 15 } });
  });

  test("does not join conversions that are safe only alone", async () => {
    const crossed = `void swap(struct page *one, struct page *two)
{
	char *a = kmap(one);
	char *b = kmap(two);
	a[0] = b[0];
	kunmap(one);
	kunmap(two);
}
`;
    const cwd = workspace({ "a.c": crossed });
    await kmapLint(cwd, ["--fix"]);
    expect((await jsonReport(cwd, ["--quiet"])).findings).toEqual([]);
    expect(read(cwd, "a.c")).toContain("kmap(");
  });

  test("takes back a fix that would overflow the stack of a caller in another file", async () => {
    const peek = (name: string) =>
      `int ${name}(struct page *page)\n{\n\tint *p = kmap(page), n = p[0];\n\tkunmap(page);\n\treturn n;\n}\n`;
    const cwd = workspace({
      "kmap-lint.json": JSON.stringify({ rules: { "max-nesting": ["error", { max: 1 }] } }),
      "lib/peek.c": peek("under") + peek("alone"),
      "user.c":
        "void use(struct page *a, struct page *b)\n{\n\tint *p = kmap_local_page(a);\n\tp[0] = under(b);\n\tkunmap_local(p);\n}\n",
    });
    const { code, stderr } = await kmapLint(cwd, ["--fix"]);
    expect(stderr).toMatch(
      /peek\.c:3: not fixed, since that would leave a finding of max-nesting in `use` in user\.c/,
    );
    expect(code).toBe(0);
    expect(read(cwd, "lib/peek.c").match(/kmap\w*\(/g)).toEqual(["kmap(", "kmap_local_page("]);
    expect((await kmapLint(cwd, ["--fix"])).stderr).toContain("fixed 0 findings");
  });

  test("keeps lines aligned with any parenthesis that moves", async () => {
    const text = (name: string, unmap: string) => {
      const head = `        char *p = ${name}(nth_page(`;
      return `void f(struct page *a)\n{\n${head}a,\n${" ".repeat(head.length)}1));\n        ${unmap}(p);\n}\n`;
    };
    const cwd = workspace({ "a.c": text("kmap_atomic", "kunmap_atomic") });
    await kmapLint(cwd, ["--fix"]);
    expect(read(cwd, "a.c")).toBe(text("kmap_local_page", "kunmap_local"));
  });

  test("applies no suggestion and no suppressed fix, and reports what is left", async () => {
    const text = `/* eslint-disable kmap/no-deprecated */ ${MISORDERED}${deprecated()}`;
    const cwd = workspace({ "a.ts": text });
    expect(places(await jsonReport(cwd, ["--fix"]))).toEqual(["a.ts:5 unmap-order"]);
    expect(read(cwd, "a.ts")).toBe(text);
  });

  test("writes through a symbolic link", async () => {
    const cwd = workspace({ "real.c": BEFORE });
    symlinkSync("real.c", join(cwd, "link.c"));
    await kmapLint(cwd, ["--fix", "link.c"]);
    expect(lstatSync(join(cwd, "link.c")).isSymbolicLink()).toBe(true);
    expect(read(cwd, "real.c")).toBe(AFTER);
  });

  test("takes a file that it meets under two names", async () => {
    const cwd = workspace({ "real.c": BEFORE });
    symlinkSync("real.c", join(cwd, "link.c"));
    expect((await kmapLint(cwd, ["--fix", "link.c", "real.c"])).code).toBe(0);
    expect(read(cwd, "real.c")).toBe(AFTER);
  });

  test("leaves a file that was edited during the run", () => {
    const cwd = workspace({ "a.c": `${BEFORE}int added;\n` });
    const original = { path: join(cwd, "a.c"), text: BEFORE, language: "c" } as const;
    const failure = saveRewrite({ original, text: AFTER, fixes: 1 });
    expect(failure?.message).toBe("not fixed: it changed while it was checked");
    expect(read(cwd, "a.c")).toContain("int added;");
  });
});

describe("--fix-dry-run", () => {
  const patchable = Object.entries(SAVED_AS).filter(([name]) => !name.startsWith("UTF-16"));

  test.each(patchable)("changes nothing, and prints a diff that git applies to %s", async (_, save) => {
    const names = ["a.c", "my dir/é.c"];
    const cwd = workspace(Object.fromEntries(names.map((name) => [name, save(BEFORE.trimEnd())])));
    const contents = () => names.map((name) => readFileSync(join(cwd, name)));
    const { stdoutBytes, stderr } = await kmapLint(cwd, ["--fix-dry-run"]);
    expect(stderr).toContain("would fix 2 findings in 2 files");
    expect(contents()).toEqual(names.map(() => save(BEFORE.trimEnd())));
    git(cwd, ["apply"], stdoutBytes);
    expect(contents()).toEqual(names.map(() => save(AFTER.trimEnd())));
  });

  test("works on standard input", async () => {
    const args = ["--fix-dry-run", "--stdin-filename", "a.ts"];
    const { stdout } = await kmapLint(workspace(), args, { stdin: DEPRECATED });
    expect(stdout).toMatch(/^--- a\/a\.ts\n\+\+\+ b\/a\.ts\n[^]*\n\+ {2}kunmap_local\(addr\);\n/);
  });
});

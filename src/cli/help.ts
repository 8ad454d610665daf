/** What `--help` and `--explain` print. */
import { readFileSync } from "node:fs";
import { RULES } from "../../rules/index.js";
import { rulePagePath } from "../analyzer/package-files.js";

const USAGE = `Finds misuse of kmap mappings in Linux kernel C, TypeScript and JavaScript.

Usage: kmap-lint [options] [paths...]

Paths are files or folders. With none, it checks the working folder.

Rules:
      --preset NAME                 recommended (default), strict or verified
      --rule NAME=LEVEL             Set a rule to off, warn or error; repeatable
      --explain RULE                Print a rule's page
  -c, --config FILE                 Use this in place of the nearest kmap-lint.json

Files:
  -p, --project TSCONFIG            Resolve imports with it; with no paths, check its files
      --root FOLDER                 Take C definitions from below this folder
      --kernel FOLDER               Add a kernel tree's definitions to a module's
      --ignore-pattern PATTERN      Leave files out, as .gitignore does; repeatable
      --stdin-filename PATH         Check standard input as if it were this file
      --changed-since REF           Report only on files changed in git, and on those that they affect
      --no-cache                    Neither read nor write what is kept of C trees between runs

Output:
  -f, --format NAME                 pretty (default), compact, json, sarif or github
  -o, --output-file FILE            Write the report to a file
  -q, --quiet                       Hide warnings
      --show-unverified             List the mappings that could not be verified, and why

Fixes:
      --fix                         Apply the fixes that are proved safe
      --fix-dry-run                 Print them as a diff, and change nothing

Gate:
      --max-warnings N              Fail on more than N warnings
      --fail-on-skipped             Fail if a function could not be analysed
      --fail-on-unverified          Fail if a mapping could not be verified
      --report-unused-suppressions  Fail on a disable comment that hides nothing
      --new-since REF               Hide the findings that REF has too
      --baseline FILE               Hide the findings recorded in this file
      --update-baseline             Record today's findings in it

Other tools:
      --kbuild                      Act as the checker of make C=1 CHECK="kmap-lint --kbuild"
      --lsp                         Act as a language server on standard input and output

  -h, --help                        Print this help
  -v, --version                     Print the version

Exit code: 0 clean or warnings only, 1 errors, 2 could not run.

Examples:
  kmap-lint src
  kmap-lint --quiet --format compact fs drivers/gpu
  kmap-lint --fix-dry-run fs/ntfs3 > convert.patch
  kmap-lint --baseline kmap-baseline.json --changed-since origin/main
  kmap-lint --explain unmap-order
`;

export function helpText(): string {
  const rules = RULES.map(({ name, recommended }) => `  ${name.padEnd(26)}${recommended}\n`);
  return `${USAGE}\nThe rules, with their levels in recommended:\n${rules.join("")}`;
}

/** The rule's page, without the comments that only tools read. */
export function rulePage(name: string): string {
  return readFileSync(rulePagePath(name), "utf8").replace(/^<!--.*-->\r?\n(?:\r?\n)?/gm, "");
}

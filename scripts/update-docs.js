// Brings the generated parts of docs/rules up to date with the last build.
import { writeFileSync } from "node:fs";
import { RULES } from "../dist/rules/index.js";
import { currentPages } from "./rule-docs.js";

for (const { path, text } of await currentPages(RULES)) writeFileSync(path, text);

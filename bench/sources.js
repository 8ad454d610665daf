// The code that is measured. Each generator gives texts by relative path.

const RUNTIME = "eslint-plugin-kmap/runtime";
const API = "type Address, type Page, PAGE_SIZE, kmap_local_page, kunmap_local, memcpy, memset";
const FILES_IN_A_FOLDER = 20;

/** The same names without the API, so that both kinds of project cost ESLint the same. */
const STAND_INS = `export interface Page { bytes: Uint8Array }
export interface Address { add(n: number): Address; readU8(at: number): number; writeU8(at: number, n: number): void }
export const PAGE_SIZE = 4096;
export declare function kmap_local_page(page: Page): Address;
export declare function kunmap_local(address: Address): void;
export declare function memcpy(to: Address, from: Address, length: number): void;
export declare function memset(to: Address, byte: number, length: number): void;
`;

const helpers = (api) => `import { type Address, type Page, kmap_local_page, kunmap_local } from "${api}";

export function mapEntry(page: Page, offset: number): Address {
  return kmap_local_page(page).add(offset);
}

export function withPage<Result>(page: Page, use: (address: Address) => Result): Result {
  const address = kmap_local_page(page);
  try {
    return use(address);
  } finally {
    kunmap_local(address);
  }
}
`;

/** With the imports, 100 lines of correct code in which every function maps. */
const functions = (id) => `
export function copy${id}(to: Page, from: Page, length: number): number {
  if (length > PAGE_SIZE) {
    return -1;
  }
  const source = kmap_local_page(from);
  const target = kmap_local_page(to);
  memcpy(target, source, length);
  if (length < PAGE_SIZE) {
    memset(target.add(length), 0, PAGE_SIZE - length);
  }
  kunmap_local(target);
  kunmap_local(source);
  return length;
}

export function checksum${id}(pages: Page[], seed: number): number {
  let sum = seed;
  for (const page of pages) {
    const address = kmap_local_page(page);
    for (let at = 0; at < PAGE_SIZE; at++) {
      sum = (sum * 31 + address.readU8(at)) % 65521;
    }
    kunmap_local(address);
  }
  return sum;
}

export function update${id}(page: Page, offset: number, value: number): boolean {
  const entry = mapEntry(page, offset);
  const old = entry.readU8(0);
  if (old === value) {
    kunmap_local(entry);
    return false;
  }
  entry.writeU8(0, value);
  entry.writeU8(1, old);
  kunmap_local(entry);
  return true;
}

export function validate${id}(page: Page, magic: number): number {
  const header = kmap_local_page(page);
  try {
    if (header.readU8(0) !== magic) {
      throw new Error("bad magic in block ${id}");
    }
    const version = header.readU8(1);
    return version > 2 ? header.readU8(4) : header.readU8(2);
  } finally {
    kunmap_local(header);
  }
}

export function flags${id}(page: Page, mask: number): number {
  return withPage(page, (address: Address) => {
    const low = address.readU8(8);
    const high = address.readU8(9);
    return ((high << 8) | low) & mask;
  });
}

export class Log${id} {
  private used = 0;

  constructor(private readonly page: Page) {}

  append(kind: "mark" | "byte" | "reset", value: number): number {
    const address = kmap_local_page(this.page);
    switch (kind) {
      case "mark":
        address.writeU8(this.used++, 255);
        break;
      case "byte":
        address.writeU8(this.used++, value);
        break;
      default:
        memset(address, 0, this.used);
        this.used = 0;
    }
    kunmap_local(address);
    return this.used;
  }
}
`;

/** A file in a folder of `project`, of about `hundreds` times 100 lines. It calls the one before it. */
export function typescriptModule(index, { maps = true, hundreds = 1 } = {}) {
  const isFirst = index % FILES_IN_A_FOLDER === 0;
  return `import { ${API} } from "${maps ? RUNTIME : "../stand-ins.js"}";
import { mapEntry, withPage } from "./helpers.js";
${isFirst ? "" : `import { flags${index - 1}_0 } from "./block${index - 1}.js";`}
${Array.from({ length: hundreds }, (_, part) => functions(`${index}_${part}`)).join("")}
export function inherit${index}(page: Page, parent: Page): void {
  const address = kmap_local_page(page);
  const inherited = ${isFirst ? `flags${index}_0` : `flags${index - 1}_0`}(parent, 15);
  if (inherited !== 0) {
    address.writeU8(8, inherited);
  }
  address.writeU8(9, 0);
  kunmap_local(address);
}

`;
}

export const modulePath = (index) => `src/part${Math.floor(index / FILES_IN_A_FOLDER)}/block${index}.ts`;

export function project(size, { maps = true } = {}) {
  const files = maps ? {} : { "src/stand-ins.ts": STAND_INS };
  for (let index = 0; index < size; index++) {
    const path = modulePath(index);
    files[path] = typescriptModule(index, { maps });
    files[path.replace(/block\d+/, "helpers")] = helpers(maps ? RUNTIME : "../stand-ins.js");
  }
  return files;
}

const times = (count, make) => Array.from({ length: count }, (_, at) => make(at)).join("");

/** 200 files, so that start-up does not hide how the work grows. */
function copies(text) {
  const header = `import { ${API} } from "${RUNTIME}";\n`;
  return Object.fromEntries(Array.from({ length: 200 }, (_, at) => [`src/copy${at}.ts`, header + text]));
}

/** Branches under a live mapping: some that rejoin, some that map in turn, and some that leave. */
export function branching(branches) {
  const kinds = [
    (at) => `sum += address.readU8(${at});`,
    (at) => `const inner = kmap_local_page(other); inner.writeU8(${at}, sum); kunmap_local(inner);`,
    () => `kunmap_local(address); return sum;`,
  ];
  return copies(`export function decode(page: Page, other: Page, wanted: (field: number) => boolean): number {
  const address = kmap_local_page(page);
  let sum = 0;
${times(branches, (at) => `  if (wanted(${at})) { ${kinds[at % kinds.length](at)} }\n`)}
  kunmap_local(address);
  return sum;
}
`);
}

/** A mapping that is handed up through `depth` calls. */
export function callChain(depth) {
  const level = (at) => `function level${at + 1}(page: Page): Address {
  const address = level${at}(page);
  address.writeU8(${at}, 0);
  return address;
}
`;
  return copies(`function level0(page: Page): Address { return kmap_local_page(page); }
${times(depth, level)}
export function top(page: Page): void { kunmap_local(level${depth}(page)); }
`);
}

/** A small driver with one leak. */
export function cFile() {
  const copy = (at) => `static int copy_block${at}(struct page *to, struct page *from, size_t length)
{
	char *source, *target;

	if (length > PAGE_SIZE)
		return -EINVAL;
	source = kmap_local_page(from);
	target = kmap_local_page(to);
	memcpy(target, source, length);
	if (length < PAGE_SIZE)
		memset(target + length, 0, PAGE_SIZE - length);
	kunmap_local(target);
	kunmap_local(source);
	return 0;
}

`;
  return {
    "driver.c": `#include <linux/highmem.h>

${times(5, copy)}int check_magic(struct page *page)
{
	u32 *header = kmap_local_page(page);

	if (*header != MAGIC)
		return -EIO;
	kunmap_local(header);
	return 0;
}
`,
  };
}

/** Turns rewrites into bytes: files on disk, or a patch. */
import { readFileSync } from "node:fs";
import { FILE_HEADERS_ONLY, createTwoFilesPatch } from "diff";
import { type Encoding, decode, detectEncoding, encode } from "../analyzer/files/encoding.js";
import { causeOf } from "../analyzer/errors.js";
import { relativePath } from "../analyzer/files/paths.js";
import { InputError } from "../ir/source.js";
import { writeAtomically } from "./atomic-write.js";
import type { Rewrite } from "./fix.js";

/** Gives the reason if the file was left as it was. */
export function saveRewrite({ original, text }: Rewrite): InputError | undefined {
  const { path } = original;
  try {
    const bytes = readFileSync(path);
    const encoding = detectEncoding(bytes);
    const fixed = encode(text, encoding);
    // A link is a second name for a file that may have been saved under its first.
    if (fixed.equals(bytes)) return undefined;
    if (!encode(original.text, encoding).equals(bytes)) {
      const hasChanged = decode(bytes, encoding) !== original.text;
      const cause = hasChanged ? "it changed while it was checked" : `it is not valid ${encoding.charset}`;
      return new InputError(path, `not fixed: ${cause}`);
    }
    writeAtomically(path, fixed);
    return undefined;
  } catch (error) {
    return new InputError(path, `not fixed: ${causeOf(error)}`);
  }
}

/** A unified diff against the file's `bytes`, for `git apply` or `patch -p1` in `cwd`. */
export function patchFor({ original, text }: Rewrite, bytes: Buffer, cwd: string): Buffer {
  const found = detectEncoding(bytes);
  // No tool patches UTF-16, so that diff is for reading only.
  const encoding: Encoding = found.charset.startsWith("utf16") ? { charset: "utf8", mark: [] } : found;
  const asBytes = (content: string): string => encode(content, encoding).toString("latin1");
  const name = relativePath(cwd, original.path);
  const options = { context: 3, headerOptions: FILE_HEADERS_ONLY };
  const patch = createTwoFilesPatch(
    `a/${name}`,
    `b/${name}`,
    asBytes(original.text),
    asBytes(text),
    undefined,
    undefined,
    options,
  );
  return Buffer.from(patch, "latin1");
}

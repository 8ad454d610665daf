// Whether a program passes the strict compiler: a mistake that does not would never reach the analyzer.
import { join } from "node:path";
import ts from "typescript";

/** Inside the package, so that its name resolves. Nothing is written there. */
const FOLDER = join(import.meta.dirname, "program");
const { options } = ts.convertCompilerOptionsFromJson(
  {
    strict: true,
    module: "nodenext",
    target: "es2023",
    lib: ["es2023", "esnext.disposable"],
    types: ["node"],
    allowUnreachableCode: false,
  },
  FOLDER,
);

const disk = ts.createCompilerHost(options);
const trees = new Map();
let previous;

/** The messages for the files `names`, of a program that is given as texts by file name. */
export function typeErrorsOf(files, names) {
  const own = new Map(
    Object.entries(files).map(([name, text]) => [ts.sys.resolvePath(join(FOLDER, name)), text]),
  );
  const host = {
    ...disk,
    directoryExists: undefined,
    fileExists: (path) => own.has(ts.sys.resolvePath(path)) || disk.fileExists(path),
    getSourceFile(path, version) {
      const text = own.get(ts.sys.resolvePath(path));
      const kept = trees.get(path);
      if (kept && (text ?? kept.text) === kept.text) return kept;
      trees.set(
        path,
        text === undefined ? disk.getSourceFile(path, version) : ts.createSourceFile(path, text, version),
      );
      return trees.get(path);
    },
  };
  previous = ts.createProgram([...own.keys()], options, host, previous);
  return names
    .flatMap((name) => previous.getSemanticDiagnostics(previous.getSourceFile(join(FOLDER, name))))
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, " "));
}

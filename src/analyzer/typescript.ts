/** Analyses every function of the requested files that can reach the API. */
import { Engine } from "../engine/engine.js";
import type { FunctionReport } from "../engine/report.js";
import { type UnmapFault, classFaultsOf, withClassFaults } from "../engine/results/classes.js";
import { reconcile } from "../engine/results/file.js";
import { withSecondCall } from "../engine/results/second-call.js";
import { TypeScriptFrontEnd } from "../frontends/typescript/index.js";
import type { BlindCall } from "../frontends/typescript/program/module.js";
import type { Program } from "../frontends/typescript/program/program.js";
import { checkSyntax } from "../frontends/typescript/syntax/file-syntax.js";
import type { IrFunction } from "../ir/ir.js";
import { InputError, type SourceFile } from "../ir/source.js";
import { memo } from "../util/maps.js";
import { internalError } from "./errors.js";
import type { FileAnalysis, LanguageRequest, LanguageResult } from "./language.js";

/** A batch ends once its own files are this many times its imports, both in text and in steps of the engine. */
const OWN_PER_IMPORTED = 2;

/**
 * Files that share their modules and summaries. Starting afresh now and then keeps memory from growing
 * with the project, at the price of lowering and exploring their helpers again.
 */
class Batch {
  private readonly program: Program;
  private readonly engine: Engine;
  private readonly reports = new Map<SourceFile, FunctionReport[]>();
  private readonly classFaults = new Map<SourceFile, readonly UnmapFault[]>();
  private checkedLength = 0;

  constructor(
    private readonly frontEnd: TypeScriptFrontEnd,
    private readonly request: LanguageRequest,
  ) {
    this.program = frontEnd.newProgram();
    this.engine = new Engine(request.engine);
  }

  get isFull(): boolean {
    const { own, imported } = this.engine.effort;
    const importedLength = this.program.textLength - this.checkedLength;
    return own > OWN_PER_IMPORTED * imported && this.checkedLength > OWN_PER_IMPORTED * importedLength;
  }

  /** The analysis, if the file can reach the API, and then the errors that kept some of its callees out of sight. */
  analyse(path: string): (FileAnalysis | InputError)[] {
    const { frontEnd, request } = this;
    const source = request.host.read(path);
    if (!source) throw new InputError(path, "no such file");
    if (!frontEnd.reachesApi(source)) {
      if (request.named.has(path)) checkSyntax(source);
      return [];
    }
    const classFaults = (file: SourceFile): readonly UnmapFault[] =>
      memo(this.classFaults, file, () => classFaultsOf(this.reportsOn(file), this.analyseFunction));
    const reports = reconcile(this.reportsOn(source)).map((report) => withClassFaults(report, classFaults));
    this.checkedLength += source.text.length;
    return [
      { source, reports, unparsed: [], dependencies: () => frontEnd.dependenciesOf(source) },
      ...unsaidErrors(this.program.blindCallsOf(source), reports),
    ];
  }

  private readonly analyseFunction = (fn: IrFunction): FunctionReport => this.engine.analyse(fn);

  private reportsOn(source: SourceFile): FunctionReport[] {
    return memo(this.reports, source, () =>
      this.program
        .functionsOf(source)
        .map((fn) => withSecondCall(this.analyseFunction(fn), this.analyseFunction)),
    );
  }
}

/** An unreadable module is an error only if no unverified mapping tells of it. */
function unsaidErrors(calls: readonly BlindCall[], reports: readonly FunctionReport[]): InputError[] {
  if (calls.length === 0) return [];
  const reasons = new Set(
    reports.flatMap(({ verdicts }) =>
      verdicts.map((each) => each.verdict === "unverified" && each.reason.message),
    ),
  );
  const said = new Set(
    calls.filter(({ reason }) => reasons.has(reason)).map(({ error }) => identityOf(error)),
  );
  return calls.map(({ error }) => error).filter((error) => !said.has(identityOf(error)));
}

function identityOf({ path, message }: InputError): string {
  return `${path}: ${message}`;
}

function attempt<Result>(path: string, work: () => Result): Result | InputError {
  try {
    return work();
  } catch (error) {
    return internalError(path, error);
  }
}

export function* analyseTypeScript(request: LanguageRequest): LanguageResult {
  const { files, tsconfig, onProgress } = request;
  const frontEnd = attempt(tsconfig ?? files[0] ?? "", () => new TypeScriptFrontEnd(request));
  if (frontEnd instanceof InputError) {
    yield frontEnd;
    return;
  }

  const errors = new Set<string>();
  let batch = new Batch(frontEnd, request);
  for (const [index, path] of files.entries()) {
    if (batch.isFull) batch = new Batch(frontEnd, request);
    for (const result of [attempt(path, () => batch.analyse(path))].flat()) {
      if (result instanceof InputError) {
        if (errors.has(identityOf(result))) continue;
        errors.add(identityOf(result));
      }
      yield result;
    }
    onProgress?.(index + 1, files.length);
  }
}

// Runs a program, given as texts by file name, on the runtime. Its main.ts exports `main`.
import { SourceMap, createRequire } from "node:module";
import { basename } from "node:path";
import { compileFunction } from "node:vm";
import * as runtime from "eslint-plugin-kmap/runtime";
import ts from "typescript";
import * as stacks from "./disposable-stack.js";

const require = createRequire(import.meta.url);
const FOLDER = "/program/";
const MAPS = /^(kmap(?!_to_page|_flush)\w*|vmap)$/;
/** Rounds of all loops together, since a mutant may never end. */
const FUEL = 300_000;

const burnFuelInLoops = (context) => (tree) => {
  const { factory } = context;
  const burn = () =>
    factory.createExpressionStatement(factory.createCallExpression(factory.createIdentifier("burnFuel")));
  const visit = (node) => {
    const visited = ts.visitEachChild(node, visit, context);
    const isLoopBody = node.parent && ts.isIterationStatement(node.parent) && node.parent.statement === node;
    return isLoopBody ? factory.createBlock([burn(), visited]) : visited;
  };
  return visit(tree);
};

const compiled = new Map();

function compile(text) {
  if (!compiled.has(text)) {
    const { outputText, sourceMapText } = ts.transpileModule(text, {
      compilerOptions: { module: "commonjs", target: "es2022", sourceMap: true },
      transformers: { before: [burnFuelInLoops] },
    });
    compiled.set(text, { code: outputText, map: new SourceMap(JSON.parse(sourceMapText)) });
  }
  return compiled.get(text);
}

/** Gives the first violation, or the error that came before any. */
async function execute(files, api) {
  let fuel = FUEL;
  const burnFuel = () => {
    if (--fuel < 0) throw new Error("the program does not end");
  };
  const modules = new Map();
  const load = (specifier) => {
    if (!specifier.startsWith(".")) return specifier.startsWith("node:") ? require(specifier) : api;
    const name = basename(specifier).replace(/\.js$/, ".ts");
    if (!modules.has(name)) {
      modules.set(name, {});
      const scope = { exports: modules.get(name), require: load, burnFuel, ...stacks };
      const body = compileFunction(compile(files[name]).code, Object.keys(scope), {
        filename: FOLDER + name,
      });
      body(...Object.values(scope));
    }
    return modules.get(name);
  };
  try {
    await runtime.createMachine().run(() => load("./main.js").main());
    return {};
  } catch (error) {
    return error instanceof runtime.HighmemViolation && fuel >= 0 ? { violation: error } : { error };
  }
}

export function judge(files) {
  return execute(files, { ...runtime });
}

/** The calls that were under way when the mapping of a violation was made, as `file:line`. */
export async function callsLeadingTo(files, { mappedAt }) {
  const calls = new Set();
  const record = () => {
    const frames = [...new Error().stack.matchAll(/\/program\/([\w.-]+):(\d+):(\d+)/g)];
    if (FOLDER + frames[0]?.[1] !== mappedAt?.file || Number(frames[0][2]) !== mappedAt.line) return;
    for (const [, name, line, column] of frames) {
      calls.add(`${name}:${compile(files[name]).map.findEntry(line - 1, column - 1).originalLine + 1}`);
    }
  };
  const watched = Object.entries(runtime)
    .filter(([name]) => MAPS.test(name))
    .map(([name, map]) => [name, (...values) => (record(), map(...values))]);
  await execute(files, { ...runtime, ...Object.fromEntries(watched) });
  return calls;
}

/** Finds the functions that are registered to run as interrupt handlers, timers, threads or work items. */
import { dirname } from "node:path";
import { CALLBACK_MEMBERS, REGISTRARS } from "../../../api/kernel.js";
import type { IrFunction } from "../../../ir/ir.js";
import { groupBy, memo } from "../../../util/maps.js";
import type { CallIndex } from "../search/call-index.js";
import { closingAfter, splitArguments, withoutComments } from "../syntax/tokens.js";
import type { Linker } from "./linker.js";
import type { Sources } from "./sources.js";
import type { Definition, Unit } from "./unit.js";

type EntryPoint = NonNullable<IrFunction["entryPoint"]>;

const REGISTRATION = new RegExp(String.raw`\b(${[...REGISTRARS.keys()].join("|")})\s*\(`, "g");
const ASSIGNMENT = /[.>](\w+)\s*=\s*&?(\w+)\s*[;,]/g;
const FUNCTION_NAME = /^(?:\([^]*\))?\s*&?\s*(\w+)$/;
/** What the head of a handler looks like. Only such a function is looked for in the files around its own. */
const HANDLER = /\birqreturn_t\b|\((?:struct (?:\w*work\w*|timer_list|tasklet_struct|hrtimer)|void) \*\w+\)/;

function isInComment(text: string, position: number): boolean {
  const before = text.slice(text.lastIndexOf("\n", position) + 1, position);
  return /^\s*\*\s|\/\//.test(before) || before.lastIndexOf("/*") > before.lastIndexOf("*/");
}

function registrationsIn({ source }: Unit): Map<string, EntryPoint> {
  const found = new Map<string, EntryPoint>();
  const { text } = source;
  for (const { 0: head, 1: registrar = "", index: start } of text.matchAll(REGISTRATION)) {
    if (isInComment(text, start)) continue;
    const open = start + head.length - 1;
    const end = closingAfter(text, open);
    const given = splitArguments(withoutComments(text.slice(open, end)));
    for (const { argument, context } of REGISTRARS.get(registrar) ?? []) {
      const name = FUNCTION_NAME.exec(given[argument] ?? "")?.[1];
      const isNew = name && found.get(name)?.context !== "interrupt";
      if (isNew) found.set(name, { context, site: { file: source, start, end } });
    }
  }
  return found;
}

/** `timer.function = expire`, where the type of the function's parameter says what `timer` is. */
function assignmentOf({ name, parameters = "", unit: { source } }: Definition): EntryPoint | undefined {
  const member = CALLBACK_MEMBERS.get(/^\(\s*struct\s+(\w+)\s*\*\s*\w+\s*\)$/.exec(parameters)?.[1] ?? "");
  for (const match of member ? source.text.matchAll(ASSIGNMENT) : []) {
    if (match[1] !== member || match[2] !== name) continue;
    return {
      context: "interrupt",
      site: { file: source, start: match.index + 1, end: match.index + match[0].length - 1 },
    };
  }
  return undefined;
}

export class EntryPoints {
  private readonly registrations = new Map<Unit, ReadonlyMap<string, EntryPoint>>();
  private registeringFiles: ReadonlyMap<string, readonly string[]> | undefined;

  constructor(
    private readonly sources: Sources,
    private readonly index: CallIndex,
    private readonly linker: Linker,
  ) {}

  of(definition: Definition): EntryPoint | undefined {
    return (
      this.madeIn(definition.unit, definition) ?? assignmentOf(definition) ?? this.madeBeside(definition)
    );
  }

  private madeIn(unit: Unit, { name }: Definition): EntryPoint | undefined {
    return memo(this.registrations, unit, () => registrationsIn(unit)).get(name);
  }

  private madeBeside(definition: Definition): EntryPoint | undefined {
    const { name, outline, unit } = definition;
    if (!definition.isExported || !HANDLER.test(unit.source.text.slice(outline.start, outline.bodyStart)))
      return undefined;
    this.registeringFiles ??= groupBy(this.index.filesCalling(REGISTRARS.keys()), (path) => dirname(path));
    const beside = this.registeringFiles.get(dirname(unit.path)) ?? [];
    for (const other of this.sources.unitsOf(
      beside.filter((path) => this.sources.read(path)?.text.includes(name)),
    )) {
      const found = this.madeIn(other, definition);
      if (!found) continue;
      unit.dependencies.add(other);
      if (this.linker.resolveAll(name, other).includes(definition)) return found;
    }
    return undefined;
  }
}

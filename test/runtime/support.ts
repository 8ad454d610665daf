import { readFileSync } from "node:fs";
import {
  type Folio,
  GFP_HIGHUSER,
  GFP_KERNEL,
  HighmemViolation,
  type Machine,
  type MachineOptions,
  type Page,
  type Preset,
  ScheduleFailure,
  type SourcePosition,
  type Stats,
  type ViolationRule,
  alloc_page,
  createMachine,
  folio_alloc,
  folio_size,
  memcpy_from_folio,
  memset_page,
} from "eslint-plugin-kmap/runtime";
import { expect } from "vitest";
import { currentContext } from "../../src/runtime/tasks/current.js";

export const PRESETS: readonly Preset[] = ["i386", "i386-pae", "arm", "x86_64", "nommu"];
export const MIB = 2 ** 20;
export const GIB = 2 ** 30;

export const highPage = (): Page => alloc_page(GFP_HIGHUSER)!;
export const lowPage = (): Page => alloc_page(GFP_KERNEL)!;
export const highPages = (count: number): Page[] => Array.from({ length: count }, highPage);
export const highFolio = (order = 2): Folio => folio_alloc(GFP_HIGHUSER, order)!;
export const realTimer = (): Promise<void> => new Promise((resolve) => setTimeout(resolve, 1));

export function pageOf(byte: number): Page {
  const page = highPage();
  memset_page(page, 0, byte, 4096);
  return page;
}

export function contentsOf(folio: Folio): Uint8Array {
  const bytes = new Uint8Array(folio_size(folio));
  memcpy_from_folio(bytes, folio, 0, bytes.length);
  return bytes;
}

/** Runs `fn` on a fresh machine. */
export function on<T>(options: MachineOptions, fn: (machine: Machine) => T | Promise<T>): Promise<T> {
  const machine = createMachine(options);
  return machine.run(() => fn(machine));
}

async function rejectionOf<T>(
  promise: Promise<unknown>,
  type: abstract new (...args: never[]) => T,
): Promise<T> {
  const error = await promise.catch((thrown: unknown) => thrown);
  expect(error).toBeInstanceOf(type);
  return error as T;
}

export const errorOf = (promise: Promise<unknown>): Promise<Error> => rejectionOf(promise, Error);
export const failureOf = (exploring: Promise<void>) => rejectionOf(exploring, ScheduleFailure);
export const violationOf = (fn: () => unknown, options: MachineOptions = {}) =>
  rejectionOf(createMachine(options).run(fn), HighmemViolation);

/** A report with each position replaced by the line of source that it points at. */
export function withSource(report: string): string {
  return report.replaceAll(/([^\s(]+\.ts):(\d+):\d+/g, (_, file: string, line: string) => {
    return `<${sourceLine({ file, line: Number(line), column: 1 })}>`;
  });
}

/** The rules that `fn` breaks on a machine that collects. */
export function rulesBrokenBy(
  fn: (machine: Machine) => unknown,
  options: MachineOptions = {},
): Promise<ViolationRule[]> {
  const machine = createMachine({ ...options, onViolation: "collect" });
  return machine.run(() => fn(machine)).then(() => machine.violations.map(({ rule }) => rule));
}

/** What `fn` adds to the machine's counters. */
export function costOf(machine: Machine, fn: () => unknown): Stats {
  const before = machine.stats;
  fn();
  const cost = { ...machine.stats };
  for (const key of Object.keys(cost) as (keyof Stats)[]) cost[key] -= before[key];
  return cost;
}

/** What the kernel keeps in `task_struct` and `preempt_count`. */
export function taskCounts(): Record<"preempt" | "pagefault" | "migrate" | "slots", number> {
  const { task } = currentContext();
  return {
    preempt: task.count("preempt"),
    pagefault: task.count("pagefault"),
    migrate: task.count("migrate"),
    slots: task.slots.length,
  };
}

export function sourceLine(position: SourcePosition | undefined): string | undefined {
  return position && readFileSync(position.file, "utf8").split("\n")[position.line - 1]?.trim();
}

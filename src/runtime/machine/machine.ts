import { isPromise } from "node:util/types";
import { formatBytes } from "../base/format.js";
import { GIB } from "../base/units.js";
import { printWarningOnce } from "../base/warnings.js";
import type { Layout } from "../config/layout.js";
import { type MachineOptions, resolveOptions } from "../config/options.js";
import type { Stats } from "../config/stats.js";
import { type Trace, toTrace } from "../report/trace.js";
import type { HighmemViolation } from "../report/violation.js";
import { Kernel } from "../tasks/kernel.js";
import { Run } from "../tasks/run.js";
import type { Exploration } from "../tasks/strategy.js";
import { describeMachine } from "./describe.js";

const ADVISED_32_BIT_RAM = 8 * GIB;
const runsByResult = new WeakMap<Promise<unknown>, Run>();

/** A computer with its memory, CPUs and tasks. Machines share nothing. */
export class Machine {
  readonly #kernel: Kernel;

  /** @internal */
  constructor(kernel: Kernel) {
    this.#kernel = kernel;
  }

  /** @internal */
  static kernelOf(machine: Machine): Kernel {
    return machine.#kernel;
  }

  get layout(): Layout {
    return this.#kernel.layout;
  }

  /** The counters as they are now. Keep one to compare with a later one. */
  get stats(): Readonly<Stats> {
    return { ...this.#kernel.stats };
  }

  /** Every violation so far, oldest first, in either mode. */
  get violations(): readonly HighmemViolation[] {
    return this.#kernel.violations;
  }

  /** What the kernel would log although no rule is broken, each once. */
  get warnings(): readonly string[] {
    return [...this.#kernel.warnings];
  }

  /** Virtual time. It passes only while tasks sleep or yield. */
  get uptimeMs(): number {
    return this.#kernel.scheduler.clock.now / 1000;
  }

  /**
   * Runs `fn` as a task, waits for every task that it started, checks for leaks and gives `fn`'s result.
   * Rejects with the first failure: a violation (even a caught one), a deadlock, or an uncaught error.
   */
  run<T>(fn: () => T | PromiseLike<T>): Promise<T> {
    const run = new Run(this.#kernel);
    const result = run.execute(fn);
    runsByResult.set(result, run);
    run.whenOver(() => {
      if (run.errors.length === 0) for (const { message } of run.ledger.warnings) printWarningOnce(message);
    });
    return result;
  }

  /** Draws the address space, the zones, and every task with its live mappings. */
  describe(): string {
    return describeMachine(this.#kernel);
  }

  /** Everything so far in the Trace Event format, which Perfetto opens as JSON. Needs the option `trace`. */
  trace(): Trace {
    const { journal, config } = this.#kernel;
    if (!journal) throw new TypeError("trace: nothing was recorded; pass { trace: true } to createMachine()");
    return toTrace(journal, config.preset);
  }
}

/** @internal The violations of the run that gave this promise. On a machine that collects, the promise shows none. */
export function violationsBehind(result: unknown): readonly HighmemViolation[] {
  return (isPromise(result) ? runsByResult.get(result)?.ledger.violations : undefined) ?? [];
}

/** Builds a machine. Memory is sparse, so its size costs nothing until pages are touched. */
export function createMachine(options: MachineOptions = {}): Machine {
  return buildMachine(options);
}

/** @internal */
export function buildMachine(options: MachineOptions, exploration?: Exploration): Machine {
  const kernel = new Kernel(resolveOptions(options), exploration);
  warnOfDescriptorBudget(kernel);
  return new Machine(kernel);
}

function warnOfDescriptorBudget({ config, layout, warnings }: Kernel): void {
  if (config.architecture.bits === 64 || config.ramBytes <= ADVISED_32_BIT_RAM) return;
  const warning =
    `${formatBytes(config.ramBytes)} of RAM is above the ${formatBytes(ADVISED_32_BIT_RAM)} advised for 32 bits: ` +
    `struct page takes ${formatBytes(layout.pageDescriptorBytes)} of the ${formatBytes(layout.lowmemBytes)} of lowmem`;
  warnings.add(warning);
  printWarningOnce(warning);
}

import type { Stats } from "../config/stats.js";
import type { LocalSlots } from "../mapping/local-slots.js";
import type { Journal } from "../report/journal.js";
import type { Strategy } from "./strategy.js";
import type { Task } from "./task.js";

export interface Cpu {
  readonly id: number;
  /** False from the moment `cpu_down` is called. Pinned tasks go on using it until they let go. */
  isOnline: boolean;
}

/** Which task is on which CPU. */
export class Cpus {
  readonly all: readonly Cpu[];
  readonly #current: (Task | undefined)[] = [];
  #placements = 0;

  constructor(
    count: number,
    private readonly strategy: Strategy | undefined,
    private readonly stats: Stats,
    private readonly slots: LocalSlots | null,
    private readonly journal: Journal | undefined,
  ) {
    this.all = Array.from({ length: count }, (_, id) => ({ id, isOnline: true }));
  }

  get online(): Cpu[] {
    return this.all.filter(({ isOnline }) => isOnline);
  }

  /** An online CPU for a task, or for one that it starts: the next in turn, unless the strategy has another. */
  place(task: Task): Cpu {
    const { online } = this;
    const choice = this.strategy?.choose("place", task, online.length) ?? 0;
    return online[choice - 1] ?? online[++this.#placements % online.length]!;
  }

  /** Moves a task off its CPU, which is offline, unless it is pinned. */
  evict(task: Task): void {
    if (!task.isPinned) this.#move(task, this.place(task));
  }

  /** Lets the strategy move a task that is not pinned. */
  offerMove(task: Task, occasion: "resume" | "migrate"): void {
    if (!this.strategy) return;
    const targets = task.isPinned ? [] : this.online;
    if (targets.length === 0 && occasion === "resume") return;
    const target = targets[this.strategy.choose(occasion, task, targets.length) - 1];
    if (target) this.#move(task, target);
  }

  switchIn(task: Task): void {
    const current = this.#current[task.cpu.id];
    if (current === task) return;
    if (current) this.switchOut(current);
    this.#current[task.cpu.id] = task;
    this.slots?.restore(task);
  }

  switchOut(task: Task): void {
    if (this.#current[task.cpu.id] !== task) return;
    this.#current[task.cpu.id] = undefined;
    this.slots?.save(task);
  }

  #move(task: Task, target: Cpu): void {
    if (target === task.cpu) return;
    this.switchOut(task);
    task.cpu = target;
    this.stats.migrations++;
    this.journal?.note(task, "disturbance", `moves to CPU ${target.id}`);
  }
}

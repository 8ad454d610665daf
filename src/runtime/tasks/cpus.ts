import type { LocalSlots } from "../mapping/local-slots.js";
import type { Stats } from "../stats.js";
import type { Random } from "./random.js";
import type { Task } from "./task.js";

export interface Cpu {
  readonly id: number;
  /** False from the moment `cpu_down` is called. Pinned tasks go on using it until they let go. */
  isOnline: boolean;
  current: Task | undefined;
}

/** Which task is on which CPU. */
export class Cpus {
  readonly all: readonly Cpu[];
  #placements = 0;

  constructor(
    count: number,
    private readonly random: Random | undefined,
    private readonly stats: Stats,
    private readonly slots: LocalSlots | null,
  ) {
    this.all = Array.from({ length: count }, (_, id) => ({ id, isOnline: true, current: undefined }));
  }

  get online(): Cpu[] {
    return this.all.filter(({ isOnline }) => isOnline);
  }

  /** An online CPU: the next in turn, or any under a seed. */
  choose(): Cpu {
    const { online } = this;
    return online[this.random?.below(online.length) ?? ++this.#placements % online.length]!;
  }

  /** Moves a task to another CPU, unless it is pinned. */
  migrate(task: Task): void {
    if (task.isPinned) return;
    const target = this.choose();
    if (target === task.cpu) return;
    this.switchOut(task);
    task.cpu = target;
    this.stats.migrations++;
  }

  switchIn(task: Task): void {
    const { cpu } = task;
    if (cpu.current === task) return;
    if (cpu.current) this.switchOut(cpu.current);
    cpu.current = task;
    this.slots?.restore(task);
  }

  switchOut(task: Task): void {
    if (task.cpu.current !== task) return;
    task.cpu.current = undefined;
    this.slots?.save(task);
  }
}

import {
  type Address,
  type Page,
  GFP_HIGHUSER,
  __GFP_ZERO,
  alloc_page,
  kmap_local_page,
  kunmap_local,
  kthread_run,
  schedule,
} from "eslint-plugin-kmap/runtime";
import { type Command, EINVAL, handlers } from "./commands.js";

const EIO = -5;

const registers = {
  completed: {
    read: (bank: Address) => bank.readU32(0),
    write: (bank: Address, value: number) => bank.writeU32(0, value),
  },
  failed: {
    read: (bank: Address) => bank.readU32(4),
    write: (bank: Address, value: number) => bank.writeU32(4, value),
  },
  version: {
    read: () => 2,
    write: () => {
      throw new Error("the register is read-only");
    },
  },
};

export type Register = keyof typeof registers;

export interface Engine {
  bank: Page;
  ops: {
    bank: { open(page: Page): Address; close(addr: Address): void };
    handlers: typeof handlers;
  };
}

export function probe(): Engine {
  return {
    bank: alloc_page(GFP_HIGHUSER | __GFP_ZERO)!,
    ops: { bank: { open: kmap_local_page, close: kunmap_local }, handlers },
  };
}

export function readRegister(engine: Engine, name: Register): number {
  const bank = engine.ops.bank.open(engine.bank);
  const value = registers[name].read(bank);
  engine.ops.bank.close(bank);
  return value;
}

export function addToRegister(engine: Engine, name: Register, amount: number): void {
  const bank = kmap_local_page(engine.bank);
  try {
    const { read, write } = registers[name];
    write(bank, read(bank) + amount);
  } finally {
    kunmap_local(bank);
  }
}

function execute(engine: Engine, command: Command): number {
  const handler = engine.ops.handlers[command.op];
  try {
    return handler ? handler(command) : EINVAL;
  } catch {
    return EIO;
  }
}

export function run(engine: Engine, commands: Command[]): Promise<number[]> {
  const worker = kthread_run(async () => {
    const results: number[] = [];
    for (const command of commands) {
      const result = execute(engine, command);
      addToRegister(engine, result < -1 ? "failed" : "completed", 1);
      results.push(result);
      await schedule();
    }
    return results;
  }, "offload");
  return worker.join();
}

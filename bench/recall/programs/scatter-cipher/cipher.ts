import { type Address, cond_resched, kthread_run } from "eslint-plugin-kmap/runtime";
import { KEY_SIZE, type Keyring, type Result } from "./keys.js";
import { type Segment, available, finishChunk, mapChunk, startWalk } from "./walk.js";

export interface Request {
  key: string;
  source: Segment[];
  target: Segment[];
  length: number;
  atomic?: boolean;
  onProgress?: (done: number) => void;
}

function xorStream(to: Address, from: Address, key: Address, position: number, length: number): void {
  for (let i = 0; i < length; i++) to.writeU8(i, from.readU8(i) ^ key.readU8((position + i) % KEY_SIZE));
}

async function transform(request: Request, key: Address): Promise<number> {
  const { source, target, length, atomic } = request;
  const input = startWalk(source, { atomic });
  const output = startWalk(target, { atomic });
  let done = 0;
  while (done < length) {
    const from = mapChunk(input);
    let to: Address;
    try {
      to = mapChunk(output);
    } catch (error) {
      finishChunk(input, 0);
      throw error;
    }
    const step = Math.min(available(input), available(output), length - done);
    xorStream(to, from, key, done, step);
    finishChunk(output, step);
    finishChunk(input, step);
    done += step;
    request.onProgress?.(done);
    await cond_resched();
  }
  return done;
}

export async function encrypt(keys: Keyring, request: Request): Promise<Result<number>> {
  const opened = await keys.open(request.key);
  if (!opened.ok) return opened;
  const { key, release } = opened.value;
  try {
    return { ok: true, value: await transform(request, key) };
  } catch (error) {
    return { ok: false, error: (error as Error).message };
  } finally {
    release();
  }
}

/** The workers share one mapping of the key. */
export async function encryptPair(keys: Keyring, first: Request, second: Request): Promise<Result<number>> {
  const opened = await keys.open(first.key);
  if (!opened.ok) return opened;
  const worker = (request: Request) => kthread_run(() => transform(request, opened.value.key).catch(() => 0));
  const [a, b] = [worker(first), worker(second)];
  const total = (await a.join()) + (await b.join());
  opened.value.release();
  return { ok: true, value: total };
}

import { setTimeout as delay } from "node:timers/promises";
import {
  DECLARE_COMPLETION,
  type Completion,
  GFP_HIGHUSER,
  alloc_page,
  complete,
  kthread_run,
  kunmap,
  msleep,
  wait_for_completion,
} from "eslint-plugin-kmap/runtime";
import { afterAll, beforeAll, expect, test } from "vitest";

const [unexpected, expected, late] = [1, 2, 3].map(() => DECLARE_COMPLETION());

beforeAll(() => {
  for (const request of [unexpected!, expected!, late!]) {
    kthread_run(() => wait_for_completion(request).then(() => kunmap(alloc_page(GFP_HIGHUSER)!)));
  }
});

const send = (request: Completion) => (complete(request), msleep(1));

test("plain: makes a shared worker violate", () => send(unexpected!));

test("plain: expects a shared worker to violate", () =>
  expect(() => send(expected!)).toViolate("no-mismatched-unmap"));

afterAll(() => (complete(late!), delay(5)));

// A bug that the default schedule misses: a page is freed while its reader may still have it mapped.
import {
  GFP_HIGHUSER,
  alloc_page,
  cond_resched,
  createMachine,
  explore,
  kmap_local_page,
  kthread_run,
  kunmap_local,
  put_page,
  schedule,
} from "eslint-plugin-kmap/runtime";

async function scan(page) {
  const address = kmap_local_page(page);
  await cond_resched();
  const word = address.readU32(0);
  kunmap_local(address);
  return word;
}

async function evictAfterAWhile() {
  const page = alloc_page(GFP_HIGHUSER);
  kthread_run(() => scan(page), "reader");
  await schedule();
  await schedule(); // Surely the reader has finished by now.
  put_page(page);
}

async function evictAfterTheReader() {
  const page = alloc_page(GFP_HIGHUSER);
  await kthread_run(() => scan(page), "reader").join();
  put_page(page);
}

await createMachine().run(evictAfterAWhile);
console.log("The default schedule passes.");

await explore(evictAfterAWhile, { seeds: 64 }).catch((failure) => console.log(failure.message));

await explore(evictAfterTheReader, { seeds: 64 });
console.log("With join(), all 64 seeds pass.");

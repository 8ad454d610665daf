import { GFP_HIGHUSER, alloc_page, kmap_local_page } from "eslint-plugin-kmap/runtime";
import { test } from "eslint-plugin-kmap/vitest";

test("leaks in a shared worker", () => void kmap_local_page(alloc_page(GFP_HIGHUSER)!));

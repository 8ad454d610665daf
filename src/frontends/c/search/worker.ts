import { parentPort, workerData } from "node:worker_threads";
import { type ScanJob, scanShard } from "./shard.js";

const shard = scanShard(workerData as ScanJob);
parentPort?.postMessage(shard, [shard.entries.buffer]);

import { aroundEach } from "vitest";
import { currentContext } from "../runtime/call.js";
import { runTestOn } from "./run-test.js";
import "./to-violate.js";

// Every test runs on the default machine rather than a fresh one, because an existing suite may have
// allocated its pages there, at module level or in `beforeAll`.
aroundEach((runTest, { task }) => runTestOn(currentContext().task.run.kernel, task, runTest));
